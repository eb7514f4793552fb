"""Estimation by bringing a model's statistics close to the data's."""
