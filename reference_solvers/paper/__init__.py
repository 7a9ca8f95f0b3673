"""References for the paper's two users alone. A claim holds each to the general code."""
