"""What only the paper's own problem and simulation have: its two-user SINRs, the BS's beams and channels, Table I."""
