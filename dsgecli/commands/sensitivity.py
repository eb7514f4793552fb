"""`dynare_sensitivity`, or `sensitivity`: the map of where in the prior the model works."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.options import ALGORITHMS, DRAWING, CommandOptions, limited
from dsgecli.language.statements import Command
from dsgecli.priors.densities import draw_prior, draw_prior_range
from dsgecli.priors.estimated import Shape
from dsgecli.priors.joint import JointPrior
from dsgecli.results.result import Result
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration
from dsgecli.state.randomness import Randomness
from dsgecli.state.restrictions import bounds_before
from dsgecli.state.values import CurrentValues
from dsgecli.studies.stability_map import stability_map

TRAITS = Traits(only_reports=True, is_costly=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = (DRAWING | ALGORITHMS).union(
        ("ilptau", "load_stab", "alpha2_stab", "ksstat"),
        # These serve only the analyses that are refused below.
        ("morris_nliv", "morris_ntra", "load_redform", "logtrans_redform", "threshold_redform", "ksstat_redform"),
        ("alpha2_redform", "namendo", "namlagendo", "namexo", "load_rmse", "lik_only", "var_rmse", "pfilt_rmse"),
        ("istart_rmse", "alpha_rmse", "alpha2_rmse", "datafile", "nobs", "first_obs", "prefilter", "presample"),
        ("conf_sig", "mode_file", "kalman_algo", "lik_init", "load_ident_files", "useautocorr", "ar", "diffuse_filter"),
    )
    REFUSED = {"loglinear": ""}

    nsam: int = limited(2048, minimum=10, maximum=1_000_000)
    prior_range: bool = True
    pvalue_ks: float = limited(0.001, minimum=0, maximum=1)
    pvalue_corr: float = limited(1e-5, minimum=0, maximum=1)
    stab: int = limited(1, choices=(1,))
    pprior: int = limited(1, choices=(1,))
    ppost: int = limited(0, choices=(0,))
    neighborhood_width: float = limited(0.0, choices=(0.0,))
    morris: int = limited(0, choices=(0,))
    redform: int = limited(0, choices=(0,))
    rmse: int = limited(0, choices=(0,))
    identification: int = limited(0, choices=(0,))


def run(
    statement: Command, options: Options, values: CurrentValues, plan: EstimationPlan, randomness: Randomness
) -> Iterator[Result]:
    model = values.model
    estimated, calibration = quantities_and_calibration(plan, values, 0.0)
    if not estimated:
        message = f"`{statement.keyword}` needs priors or bounds to draw from"
        raise InputError("nothing-estimated", message, statement.place, help="add an `estimated_params` block")
    if unbounded := [e.name for e in estimated if e.prior.shape == Shape.FLAT and not np.isfinite(e.upper - e.lower)]:
        message = f"there is no range to draw {', '.join(unbounded)} from"
        raise InputError("nothing-estimated", message, statement.place, help="give each a prior, or both bounds")
    observed = model.observed_positions
    problem = EstimationProblem.without_data(model, JointPrior(calibration, estimated), observed)
    generator = np.random.default_rng([randomness.seed, *b"sensitivity"])
    draws = (draw_prior_range if options.prior_range else draw_prior)(estimated, generator, options.nsam)
    bounds = bounds_before(statement, values)
    yield stability_map(problem.with_traced_steady_state(), draws, bounds, options.pvalue_ks, options.pvalue_corr)
