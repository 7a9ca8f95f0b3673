"""The problem as stated: tables, units, channels, SINRs and power. No optimization."""
