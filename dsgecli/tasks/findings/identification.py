"""Identification as a result: at a point, and over the prior."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats, Ints
from dsgecli.diagnosis.explain import explained
from dsgecli.diagnosis.wording import listed
from dsgecli.errors import InputError, ModelError, Place
from dsgecli.estimation.identification import RANK_TOLERANCE, Identification, identify
from dsgecli.estimation.prior_rows import FLAT
from dsgecli.estimation.priors import draw_prior, mean_and_deviation
from dsgecli.estimation.problem import Estimated, EstimationProblem, Role
from dsgecli.estimation.quantities import calibrated_value
from dsgecli.language.statements import Statement
from dsgecli.results.result import Array, Axis, Fact, Result, Table
from dsgecli.tasks.estimation.rows import quantities_and_calibration
from dsgecli.tasks.options import ALGORITHMS, DRAWING, CommandOptions, limited
from dsgecli.tasks.restore import restore
from dsgecli.tasks.runner import open_session, run_until
from dsgecli.tasks.session import Session
from dsgecli.tasks.settings import Settings
from dsgecli.tasks.single import is_results_file


@dataclass(frozen=True)
class IdentificationOptions(CommandOptions):
    HARMLESS = (DRAWING | ALGORITHMS).union(
        ("advanced", "max_dim_cova_group", "replic", "useautocorr", "analytic_derivation_mode", "grid_nbr", "noprint"),
        ("normalize_jacobians", "tol_deriv", "tol_sv", "checks_via_subsets", "max_dim_subsets_groups", "lik_init"),
        ("diffuse_filter", "kalman_algo", "load_ident_files", "schur_vec_tol", "gsa_sample_file", "prior_range"),
        (f"no_identification_{name}" for name in ("strength", "reducedform", "moments", "spectrum", "minimal")),
    )

    order: int = limited(1, choices=(1,))
    ar: int = limited(10, minimum=0, maximum=1000)
    periods: int = limited(300, minimum=1)
    prior_mc: int = limited(1, minimum=1)
    tol_rank: float = limited(RANK_TOLERANCE, minimum=0)
    parameter_set: str | None = limited(
        None, choices=("calibration", "prior_mean", "posterior_mode", "posterior_mean", "mle_mode")
    )


def problem_to_identify(session: Session, place: Place, prefilter: bool = False) -> EstimationProblem:
    """With no `estimated_params`, every parameter and every shock's size is in question."""
    if not session.observed:
        help = "list them before the command: `varobs y pi;`"
        raise InputError("no-observables", "identification needs the observed variables", place, help=help)
    model = session.model
    estimated, calibration = quantities_and_calibration(session)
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
    observed = np.array([model.declared.index(name) for name in session.observed], dtype=np.int64)
    return EstimationProblem(model, calibration, estimated, observed, np.zeros((0, len(observed))), prefilter=prefilter)


def chosen_point(
    session: Session, statement: Statement, problem: EstimationProblem, choice: str | None
) -> tuple[Floats, str]:
    fit = session.fit
    if choice is None:
        return problem.start, "starting values" if session.estimated_rows else "calibration"
    if choice in ("calibration", "prior_mean"):
        values = [
            calibrated_value(each, problem.calibration)
            if choice == "calibration"
            else mean_and_deviation(each.prior)[0]
            for each in problem.estimated
        ]
        return np.where(np.isfinite(values), values, problem.start), choice.replace("_", " ")
    if not fit or fit.problem.names != problem.names:
        message = f"there is no {choice.replace('_', ' ')} to use here"
        raise InputError("out-of-order", message, statement.place, help="put this after the `estimation`")
    return (fit.mode.position, "mode") if fit.mode and choice != "posterior_mean" else (fit.estimate, "estimates")


def identification_result(
    problem: EstimationProblem, position: Floats, where: str, options: IdentificationOptions, seed: int
) -> Result:
    def at(point: Floats) -> Identification:
        return identify(problem, point, options.periods, options.ar, options.tol_rank)

    with explained(problem.model, problem.calibration_at(position)):
        found = at(position)
    names, generator = problem.names, np.random.default_rng([seed, *b"identify"])
    notes = [_verdict(criterion, sets, names) for criterion, sets in found.failures.items()]
    if "moments" not in found.failures:
        notes.append("The moments do not exist, since an observed variable has a unit root.")
    if len(found.unidentified):
        notes.append(_nearby(at, position, found.unidentified, generator))
    with np.errstate(all="ignore"):
        strength = np.abs(position) / found.std_errors
    columns = {"at": position, "std_error": found.std_errors, "strength": strength, "collinearity": found.collinearity}
    if options.prior_mc > 1:
        columns["unidentified_share"] = _share_over_prior(at, problem, options.prior_mc, generator)
    rows = [
        [names[index], *(float(column[index]) for column in columns.values()), names[found.partners[index]]]
        for index in np.argsort(strength, kind="stable")
    ]
    header = ["parameter", *(name.replace("_", " ") for name in columns), "most like"]
    title = f"Weakest first, with the standard errors that {options.periods} periods would give"
    facts: dict[str, Fact] = {
        "identified": not len(found.unidentified),
        "unidentified": [names[index] for index in found.unidentified],
        "failures": {key: [[names[index] for index in each] for each in sets] for key, sets in found.failures.items()},
    }
    arrays = {name: Array(values, (Axis("parameter", names),)) for name, values in columns.items()}
    tables = [Table(f"Identification at the {where}", notes=notes), Table(title, header, rows)]
    return Result("identification", arrays, tables, facts)


def _verdict(criterion: str, sets: list[Ints], names: tuple[str, ...]) -> str:
    faults = [
        f"{listed((names[index] for index in each), 40)} "
        + ("cannot be told apart" if len(each) > 1 else "has no effect")
        for each in sets
    ]
    return f"By the {criterion}: " + (f"not identified; {'; '.join(faults)}." if faults else "all are identified.")


def _nearby(
    at: Callable[[Floats], Identification], position: Floats, failing: Ints, generator: np.random.Generator
) -> str:
    remedy = "Fix one of each set, or observe another series."
    try:
        still = at(position - 0.03 * generator.uniform(size=len(position)) * np.maximum(np.abs(position), 0.1))
    except ModelError:
        return remedy
    if len(still.unidentified) < len(failing):
        return "This is special to these values: nearby, " + (
            "fewer fail." if len(still.unidentified) else "all are identified."
        )
    return f"It holds at nearby values too. {remedy}"


def _share_over_prior(
    at: Callable[[Floats], Identification], problem: EstimationProblem, count: int, generator: np.random.Generator
) -> Floats:
    failures, solved = np.zeros(len(problem.estimated)), 0
    with messages.progress("identification over the prior", count) as tick:
        for point in draw_prior(problem.estimated, generator, count):
            tick(1)
            try:
                failures[at(point).unidentified] += 1
            except ModelError:
                continue
            solved += 1
    messages.note(f"{solved} of {count} draws from the prior have a unique solution")
    return failures / (solved or np.nan)


def identify_alone(settings: Settings) -> Result:
    if settings.model and is_results_file(settings.model):
        restored = restore(settings.model)
        session, problem, mode = restored.session, restored.problem, restored.result("mode")
        session.settings = replace(session.settings, options={"periods": float(len(problem.data)), **settings.options})
        options = session.options(IdentificationOptions, replace(restored.statement, options=()))
        point = (restored.draws.mean(), "posterior mean") if restored.draws else (problem.start, "starting values")
        return identification_result(
            problem, *((mode.arrays["parameters"].values, "mode") if mode else point), options, session.seed
        )
    keywords = ["identification", "estimation", "method_of_moments"]
    session = open_session(settings, ["identification"], stop_at=keywords)
    # The sample's length is no length for the simulations on the way.
    session.settings = replace(settings, options={k: v for k, v in settings.options.items() if k != "periods"})
    statement = run_until(session, keywords, "identification")
    session.settings = settings
    prefilter = any(option.name == "prefilter" and option.value for option in statement.options)
    if statement.keyword != "identification":
        statement = replace(statement, options=())
    options = session.options(IdentificationOptions, statement)
    problem = problem_to_identify(session, statement.place, prefilter)
    return identification_result(
        problem, *chosen_point(session, statement, problem, options.parameter_set), options, session.seed
    )
