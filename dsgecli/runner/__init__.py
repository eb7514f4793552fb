"""The loop over a model file's statements."""
