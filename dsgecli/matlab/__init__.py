"""A small interpreter for the MATLAB in model files, their helper functions and their data."""
