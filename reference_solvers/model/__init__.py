"""The references for a user's model. They know nothing of it but its statement."""
