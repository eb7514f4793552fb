"""Checks of fit: the data beside samples that the model itself would give (Gelman, Meng and Stern 1996)."""
