"""The references' statement of the wired feed."""
