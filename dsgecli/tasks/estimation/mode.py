"""The mode step: search for it or read it, and report it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.estimation.curvature import Neighbourhood
from dsgecli.estimation.mode import find_mode
from dsgecli.estimation.priors import SHAPE_NAMES, draw_prior, log_prior, mean_and_deviation
from dsgecli.estimation.problem import Estimated, EstimationProblem
from dsgecli.estimation.quantities import check_inside
from dsgecli.language.statements import Statement
from dsgecli.results.result import Array, Axis, Cell, Result, Table
from dsgecli.sampling.density import LogDensity
from dsgecli.tasks.estimation.likelihood import place_of, unsupported
from dsgecli.tasks.estimation.mode_file import StoredMode, read_mode
from dsgecli.tasks.options import CommandOptions, limited
from dsgecli.tasks.session import Session

# Dynare's numbers for its optimisers. One search stands in for the local ones, and one for the global ones.
LOCAL_SEARCHES = (1, 3, 4, 5, 7, 8, 13, 101)
GLOBAL_SEARCHES = (2, 6, 9, 10, 12, 102)
CANDIDATES_EACH = 100


@dataclass(frozen=True)
class ModeOptions(CommandOptions):
    HARMLESS = frozenset({"optim", "silent_optimizer", "use_penalized_objective_for_hessian", "cova_compute"})
    REFUSED: ClassVar[dict[str, str]] = {
        "mh_posterior_mode_estimation": "`mode_compute = 6` searches by simulation",
        "additional_optimizer_steps": "the search already restarts until it gains nothing",
    }

    mode_compute: int | str = 4
    mode_file: str | None = None
    mode_check: bool = False
    mode_check_neighbourhood_size: float = limited(0.5, minimum=1e-8)
    mode_check_symmetric_plots: bool = True
    mode_check_number_of_points: int = limited(20, minimum=2, maximum=10_000)


def check_search(statement: Statement, choice: int | str) -> None:
    if choice not in (0, *LOCAL_SEARCHES, *GLOBAL_SEARCHES):
        help = "4 climbs from the starting values, 6 searches globally first, and 0 does not search"
        raise unsupported(statement, "mode_compute", f" = {choice}", help)


def stored_mode(
    session: Session, statement: Statement, options: ModeOptions, estimated: Sequence[Estimated]
) -> StoredMode | None:
    if not options.mode_file or not estimated:
        return None
    place = place_of(statement, "mode_file")
    stored = read_mode(session, options.mode_file, estimated, place)
    check_inside(estimated, stored.position, place)
    return stored


def search(density: LogDensity, estimated: Sequence[Estimated], choice: int | str, seed: int) -> Neighbourhood:
    generator = np.random.default_rng([seed, *b"mode"])
    start = np.array([quantity.start for quantity in estimated])
    candidates = None
    if choice in GLOBAL_SEARCHES:
        candidates = draw_prior(estimated, generator, CANDIDATES_EACH * len(estimated))
    return find_mode(density, start, generator, candidates)


def prior_columns(estimated: Sequence[Estimated]) -> dict[str, list[Cell]]:
    moments = [mean_and_deviation(quantity.prior) for quantity in estimated]
    return {
        "prior": [SHAPE_NAMES[quantity.prior.shape] for quantity in estimated],
        "prior mean": [cell(mean) for mean, _ in moments],
        "prior sd": [cell(deviation) for _, deviation in moments],
    }


def cell(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def estimate_columns(position: Floats, errors: Floats) -> dict[str, list[Cell]]:
    return {
        "estimate": list(map(cell, position)),
        "std. error": list(map(cell, errors)),
        "t-statistic": list(map(cell, position / errors)),
    }


def parameter_table(
    title: str, names: Sequence[str], columns: dict[str, list[Cell]], notes: Sequence[str] = ()
) -> Table:
    return Table(title, ["parameter", *columns], list(zip(names, *columns.values(), strict=True)), notes)


def mode_result(problem: EstimationProblem, mode: Neighbourhood) -> Result:
    names, errors = problem.names, mode.std_errors
    likelihood = mode.log_density - log_prior(problem.estimated, mode.position)
    if problem.bayesian:
        title = "Posterior mode"
        columns = prior_columns(problem.estimated)
        columns |= {"mode": list(map(cell, mode.position)), "sd": list(map(cell, errors))}
        notes = [f"Log posterior {mode.log_density:.4f}; log likelihood {likelihood:.4f}."]
    else:
        title, columns = "Maximum likelihood", estimate_columns(mode.position, errors)
        notes = [f"Log likelihood {likelihood:.4f}."]
    if not mode.free.all():
        held = ", ".join(name for name, free in zip(names, mode.free, strict=True) if not free)
        notes.append(f"At a limit, and held there in the others' standard errors: {held}.")
    axis = Axis("parameter", names)
    return Result(
        "mode",
        {
            "parameters": Array(mode.position, (axis,)),
            "std_errors": Array(errors, (axis,)),
            "log_posterior": Array.scalar(mode.log_density),
            "log_likelihood": Array.scalar(likelihood),
            "hessian": Array(-mode.precision, (axis, Axis("other_parameter", names))),
        },
        [parameter_table(title, names, columns, notes)],
    )
