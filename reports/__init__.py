"""Stored results as tables, figures and pages. Solves nothing."""
