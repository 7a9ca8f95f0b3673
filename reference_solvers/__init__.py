"""Answers from the raw constraints alone, without the paper's formulas. `inner` says which step it shares."""
