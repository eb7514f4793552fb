"""Results as figures, as LaTeX and as one HTML page."""
