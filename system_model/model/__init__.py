"""A problem that a user states: `wipass.Model`."""
