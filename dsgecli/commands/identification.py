"""`identification`: which quantities the observed variables can tell apart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.commands.parameter_sets import PARAMETER_SETS, chosen_point
from dsgecli.commands.traits import Traits
from dsgecli.errors import InputError, Place
from dsgecli.estimation.fit import Fit
from dsgecli.estimation.identification import RANK_TOLERANCE
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.options import ALGORITHMS, DRAWING, CommandOptions, limited
from dsgecli.language.statements import Command, Statement
from dsgecli.priors.estimated import Estimated, Role
from dsgecli.priors.joint import JointPrior
from dsgecli.priors.prior_rows import FLAT
from dsgecli.results.result import Result
from dsgecli.solution.piecewise.ignored import warn_of_ignored_constraints
from dsgecli.state.estimation_plan import EstimationPlan, quantities_and_calibration
from dsgecli.state.findings import Findings
from dsgecli.state.randomness import Randomness
from dsgecli.state.values import CurrentValues
from dsgecli.studies.identification import identification_result

TRAITS = Traits(computes=True, solves=True, only_reports=True, is_costly=True)


@dataclass(frozen=True)
class Options(CommandOptions):
    HARMLESS = (DRAWING | ALGORITHMS).union(
        ("advanced", "max_dim_cova_group", "replic", "useautocorr", "analytic_derivation_mode", "grid_nbr", "noprint"),
        ("normalize_jacobians", "tol_deriv", "tol_sv", "checks_via_subsets", "max_dim_subsets_groups", "lik_init"),
        ("diffuse_filter", "kalman_algo", "load_ident_files", "schur_vec_tol"),
        (f"no_identification_{name}" for name in ("strength", "reducedform", "moments", "spectrum", "minimal")),
    )

    order: int = limited(1, choices=(1, 2, 3))
    ar: int = limited(10, minimum=0, maximum=1000)
    periods: int = limited(300, minimum=1)
    prior_mc: int = limited(1, minimum=1)
    tol_rank: float = limited(RANK_TOLERANCE, minimum=0)
    prior_range: bool = False
    prior_trunc: float = limited(0.0, minimum=0, maximum=0.49)
    gsa_sample_file: int | str = limited(0, choices=(0,))
    parameter_set: str | None = limited(None, choices=PARAMETER_SETS)

    def point(
        self, statement: Statement, plan: EstimationPlan, fit: Fit | None, problem: EstimationProblem, default: str = ""
    ) -> tuple[Floats, str]:
        if choice := self.parameter_set or default:
            return chosen_point(statement, fit, problem, choice)
        return problem.start, "starting values" if plan.rows.rows else "calibration"

    def result(self, problem: EstimationProblem, position: Floats, where: str, seed: int) -> Result:
        settings = {"periods": self.periods, "lags": self.ar, "prior_draws": self.prior_mc, "order": self.order}
        return identification_result(
            problem, position, where, seed, tolerance=self.tol_rank, uniform=self.prior_range, **settings
        )


def run(
    statement: Command,
    options: Options,
    values: CurrentValues,
    plan: EstimationPlan,
    findings: Findings,
    randomness: Randomness,
) -> Iterator[Result]:
    warn_of_ignored_constraints(values.model, "`identification`")
    problem = problem_to_identify(values, plan, statement.place, truncation=options.prior_trunc)
    point = options.point(statement, plan, findings.fit, problem, "prior_mean" if problem.prior.is_bayesian else "")
    yield options.result(problem, *point, randomness.seed)


def problem_to_identify(
    values: CurrentValues, plan: EstimationPlan, place: Place, prefilter: bool = False, truncation: float = 0.0
) -> EstimationProblem:
    """With no `estimated_params`, every parameter and every shock's size is in question."""
    if not values.model.observed:
        help = "list them before the command: `varobs y pi;`"
        raise InputError("no-observables", "identification needs the observed variables", place, help=help)
    model = values.model
    estimated, calibration = quantities_and_calibration(plan, values, truncation)
    if not estimated:
        rows = [
            (model.parameters[at], Role.PARAMETER, at, calibration.parameters[at]) for at in model.needed_parameters
        ]
        sizes = enumerate(np.sqrt(calibration.shocks.variances))
        rows += [(f"stderr {model.shocks[at]}", Role.SHOCK_STDERR, at, size) for at, size in sizes if size]
        estimated = tuple(
            Estimated(name, role, (at, at), FLAT, -np.inf, np.inf, float(value), place, has_prior=False)
            for name, role, at, value in rows
        )
    if not estimated:
        raise InputError("nothing-estimated", "the model has no parameter to identify", place)
    observed = model.observed_positions
    return EstimationProblem.without_data(model, JointPrior(calibration, estimated), observed, prefilter=prefilter)
