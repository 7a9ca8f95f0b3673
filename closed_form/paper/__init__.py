"""The paper's closed forms and benchmarks, for its two users, in its own order and symbols."""
