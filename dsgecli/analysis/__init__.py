"""What follows from a solution: responses, moments, paths."""
