"""Several antennas. They change only the gains H_k, so the best design is the one with the least B."""
