"""A verification run as independent chunks: planned, executed anywhere, stored, and merged."""
