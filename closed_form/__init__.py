"""The paper's answers: Proposition 1, Algorithm 1, the remarks and the benchmark schemes."""
