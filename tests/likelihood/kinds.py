"""One small estimation for each kind of likelihood and prior, all on the same model and data."""

import numpy as np

MODEL = """var y x; varexo e u; parameters rho mu; rho = 0.5; mu = 0.2;
model;
  x = rho*x(-1) + e;
  EQUATION
end;
shocks; var e; stderr 1; var u; stderr 0.5; end;
varobs OBSERVED;
estimated_params; rho, beta_pdf, 0.5, 0.15; mu, normal_pdf, 0.2, 0.3; stderr e, inv_gamma_pdf, 1, 0.3; end;
BLOCKS
estimation(datafile = 'data.csv', OPTIONS);
"""
SMOOTH = "y = mu + 0.3*(y(+1) - mu) + x + 0.02*x^2 + u;"
KINKED = """[name = 'y', relax = 'cap'] y = mu + x + u;
  [name = 'y', bind = 'cap'] y = mu + 0.5 + (x - 0.5)/4 + u;"""
CAP = "occbin_constraints; name 'cap'; bind x > 0.5; end; "
HOUSEHOLDS = """heterogeneity_dimension h; var(heterogeneity=h) c a; varexo(heterogeneity=h) s;
heterogeneity_grids; s = rouwenhorst(0.5, 0.5, 2); a = grid(0, 5, 12); end;
model(heterogeneity=h); 1/c = 0.8/c(+1) ⟂ a >= 0; c + a = a(-1) + s*exp(x); end;
heterogeneity_compute_steady_state; heterogeneity_solve(truncation_horizon = 40);"""
ERROR = "shocks; var y; stderr 0.7; end;"


def model(options="nograph", blocks="", equation=SMOOTH, observed="y"):
    parts = {"OPTIONS": options, "BLOCKS": blocks, "EQUATION": equation, "OBSERVED": observed}
    text = MODEL
    for name, part in parts.items():
        text = text.replace(name, part)
    return text


KINDS = {
    "kalman": model(),
    "wide": model("lik_init = 2, presample = 3"),
    "diffuse": model("diffuse_filter", equation="y = y(-1) + x - x(-1) + u + 0*mu;").replace(
        "mu, normal_pdf, 0.2, 0.3;", ""
    ),
    "prefilter": model("prefilter = 1, first_obs = 3", "observation_trends; y(mu/10); end;"),
    "loglinear": model("loglinear, logdata", equation="log(y) = mu + log(x) + u;")
    .replace("x = rho*x(-1) + e", "log(x) = rho*log(x(-1)) + e")
    .replace("varobs", "initval; x = 1; y = 1; end; varobs"),
    "bootstrap": model("order = 2, number_of_particles = 256", ERROR),
    "tempered": model("order = 2, number_of_particles = 256, filter_algorithm = tempered", ERROR),
    "conditional": model("conditional_likelihood", observed="y x"),
    "heteroskedastic": model("heteroskedastic_filter", "heteroskedastic_shocks; var e; periods 5:8; scales 2; end;"),
    "first_state": model(blocks="filter_initial_state; x(0) = 2*rho; end;"),
    "endogenous_prior": model("endogenous_prior"),
    "restrictions": model(blocks="irf_calibration; x(2), e, [0.25, 0.7]; end;"),
    "dsge_var": model("dsge_var = 1, dsge_varlag = 2, first_obs = 3"),
    "piecewise": model(blocks=CAP + "occbin_setup;", equation=KINKED),
    "inversion": model(
        blocks=CAP + "occbin_setup(likelihood_inversion_filter, smoother_inversion_filter);",
        equation=KINKED,
        observed="y x",
    ),
    "households": model(blocks=HOUSEHOLDS, equation="y = mu + x + SUM(a) + u;"),
    "steady_state_file": model(),
    "whittle": model("whittle_band = [2 Inf], endogenous_prior"),
    "whittle_band": model("whittle_band = [3 12]"),
    "whittle_restricted": model("whittle_band = [2 12]", "irf_calibration; x(2), e, [0.25, 0.7]; end;"),
}
# A traced function, for the kind of that name.
STEADY_STATE_FILE = """function [ys, params, check] = steady_state_file_steadystate(ys, exo, M_, options_)
params = M_.params; ys = [fzero(@(y) y - params(2), 0); 0]; check = 0;
"""


def write_kind(folder, kind):
    """The model file, beside its data."""
    generator, x, rows = np.random.default_rng(3), 0.0, ["y,x"]
    for _ in range(24):
        x = 0.5 * x + generator.normal()
        rows.append(f"{0.2 + x + 0.5 * generator.normal():.4f},{x:.4f}")
    (folder / "data.csv").write_text("\n".join(rows) + "\n")
    if kind == "steady_state_file":
        (folder / f"{kind}_steadystate.m").write_text(STEADY_STATE_FILE)
    path = folder / f"{kind}.mod"
    path.write_text(KINDS[kind])
    return path
