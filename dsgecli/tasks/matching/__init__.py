"""The steps of `method_of_moments`."""
