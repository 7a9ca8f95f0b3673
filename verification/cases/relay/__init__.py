"""RelayInstances of the relay problem."""
