"""What is asked of the households themselves: inequality, propensities to consume, and who responds to what."""
