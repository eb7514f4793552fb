"""What follows from a model and its data, at one point or over draws from the posterior."""
