"""State spaces, and the filters and smoothers that bring them to data."""
