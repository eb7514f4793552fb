"""Particle filters on a polynomial state space. Particles lie along the rows of each matrix."""
