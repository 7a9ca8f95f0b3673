"""The paper's simulation, run again, and its published numbers judged against it."""
