"""The likelihood at any order, as a particle filter estimates it."""
