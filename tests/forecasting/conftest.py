import numpy as np
import pytest

# y is an AR(1) about 1, and p is the sum of what is expected of it, less its mean, discounted by a half.
AUTOREGRESSION = """var y p; varexo e idle; parameters rho mu half_life; rho = 0.6; mu = 1;
model(linear); y - mu = rho*(y(-1) - mu) + e + idle; p = 0.5*p(+1) + y - mu; end;
shocks; var e; stderr 1; end;
epilogue; twice = 2*y + y(-1); stock = stock(-1) + y; end;
varobs y;
estimated_params; mu, normal_pdf, 1, 0.5; end;
estimation(datafile = 'ar.csv', mh_replic = 4000, mh_nblocks = 1);
"""


@pytest.fixture
def history(write):
    """Forty quarters to 2009Q4, beside model.mod. The last value is 2."""
    values = np.r_[1 + np.random.default_rng(5).normal(size=39), 2]
    write(AUTOREGRESSION)
    write("date,y\n" + "".join(f"{2000 + at // 4}Q{at % 4 + 1},{value}\n" for at, value in enumerate(values)), "ar.csv")
    return values


@pytest.fixture
def ask(dsge, history):
    return lambda command, *flags: dsge(command, "model.mod", *flags, "--format", "json").json
