"""`dsge report` and `dsge plot`."""
