"""Machine checks of the derivation, for all parameter values."""
