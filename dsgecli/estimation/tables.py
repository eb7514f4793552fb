"""Priors and estimates as tables and results."""

from collections.abc import Sequence

from dsgecli.arrays import Floats
from dsgecli.estimation.curvature import Neighbourhood
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.priors.densities import SHAPE_NAMES, log_prior, mean_and_deviation
from dsgecli.priors.estimated import Estimated
from dsgecli.results.result import Array, Axis, Cell, Result, Table, cell


def prior_columns(estimated: Sequence[Estimated]) -> dict[str, list[Cell]]:
    moments = [mean_and_deviation(quantity.prior) for quantity in estimated]
    return {
        "prior": [SHAPE_NAMES[quantity.prior.shape] for quantity in estimated],
        "prior mean": [cell(mean) for mean, _ in moments],
        "prior sd": [cell(deviation) for _, deviation in moments],
    }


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
    likelihood -= problem.system_log_prior(mode.position)
    if problem.prior.is_bayesian:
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
