"""Readers of observations, in the forms in which people save them."""
