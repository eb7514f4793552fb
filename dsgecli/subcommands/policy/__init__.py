"""`dsge policy`."""
