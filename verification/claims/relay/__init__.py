"""Our claims about the relay problem beyond the paper."""
