"""All that reads or writes files."""
