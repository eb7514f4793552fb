"""What MATLAB lines see of a session, and may change in it."""
