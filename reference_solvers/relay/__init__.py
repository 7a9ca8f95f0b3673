"""The references' statement of the relay, for any number of users."""
