"""What is estimated, and what is believed about it before the data."""
