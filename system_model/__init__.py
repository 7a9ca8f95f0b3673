"""The problem as stated: instances, units, channels, SINRs and power. No optimization; files are in `tables`."""
