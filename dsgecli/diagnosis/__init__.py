"""Says why a model fails, in the model's own terms, and what was found to mend it."""
