"""Judging someone else's solver."""
