"""Claims about the paper's own statements and simulation."""
