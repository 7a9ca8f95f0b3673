"""Claims, generators, checks, proofs, certificates and campaigns. Returns data; draws nothing."""
