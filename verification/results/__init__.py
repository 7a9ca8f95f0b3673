"""Verdicts, gaps and tolerances, the typed records of a run, and its folder."""
