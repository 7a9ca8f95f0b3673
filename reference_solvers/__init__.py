"""Answers from the raw constraints alone, without the paper's derivation."""
