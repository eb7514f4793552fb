import numpy as np
import pytest

from dsgecli.sampling.density import LogDensity


class Function(LogDensity):
    def __init__(self, function, lower, upper):
        self.function, self.lower, self.upper = function, np.array(lower, float), np.array(upper, float)

    def __call__(self, position):
        inside = (position >= self.lower).all() and (position <= self.upper).all()
        return float(self.function(position)) if inside else -np.inf


@pytest.fixture(scope="session")
def density_of():
    """density_of(function, lower, upper) is a LogDensity."""
    return Function
