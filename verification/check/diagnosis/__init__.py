"""From failures to what to fix."""
