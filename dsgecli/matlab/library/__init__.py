"""The built-in functions, a family to a file."""
