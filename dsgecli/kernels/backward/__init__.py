"""The backward sweep that gives the log posterior's gradient, one file for each file of the forward one.

A quantity's adjoint is the derivative of the log posterior by it, and goes by the quantity's own name.
"""
