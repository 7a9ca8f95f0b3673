"""The references for joint beams. None uses the downlink's dual, or the first hop's SINR as a variable."""
