"""What `dsge check` adds for a file that estimates: the data beside the model, and the prior's share that solves."""

from collections.abc import Callable

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.data_fit import describe_series
from dsgecli.diagnosis.observables import observables_at
from dsgecli.diagnosis.prior_sample import PriorSample, sample_prior, wasted_prior
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.language.statements import Command
from dsgecli.results.result import Array, Axis, Result, Table, matrix_table
from dsgecli.tasks.estimation.checks import check_before
from dsgecli.tasks.estimation.likelihood import build_problem
from dsgecli.tasks.estimation.options import likelihood_options
from dsgecli.tasks.estimation.rows import keep_estimates
from dsgecli.tasks.estimation.start import start_result
from dsgecli.tasks.session import Session

_PRIOR_DRAWS = 500


def check_estimation(
    session: Session, statement: Command, results: list[Result], check_solution: Callable[[], object]
) -> None:
    problem, _ = build_problem(session, statement, likelihood_options(session, statement))
    check_before(session, statement, problem, thorough=True)
    start = start_result(session, problem)
    keep_estimates(session, problem.estimated, problem.start)
    check_solution()
    results += [start, _comparison(problem)]
    if problem.bayesian:
        sample = sample_prior(problem, _PRIOR_DRAWS)
        results.append(_prior_result(sample))
        if wasted := wasted_prior(problem, sample):
            messages.warn(wasted)


def _comparison(problem: EstimationProblem) -> Result:
    model = observables_at(problem, problem.start)
    assert model is not None
    series = [describe_series(column) for column in problem.data.T]
    columns = {
        "data_mean": np.array([each.mean for each in series]),
        "model_mean": model.space.mean + model.space.slope * (len(problem.data) - 1) / 2,
        "data_std": np.array([each.std for each in series]),
        "model_std": model.std,
    }
    axis = Axis("variable", tuple(problem.model.variables[position] for position in problem.observed))
    header = [name.replace("_", " ") for name in columns]
    title = "The data, and the model at the starting values"
    table = matrix_table(title, "variable", axis.labels, header, np.column_stack(list(columns.values())))
    return Result("data_comparison", {name: Array(values, (axis,)) for name, values in columns.items()}, [table])


def _prior_result(sample: PriorSample) -> Result:
    rows = [("a unique solution", 100 * (1 - sample.failed_share))]
    rows += [(cause, 100 * share) for cause, share in sample.shares.items()]
    table = Table(f"The model at {len(sample.positions)} draws from the prior", ["it has", "percent"], rows)
    arrays = {"share_without_solution": Array.scalar(sample.failed_share)}
    return Result("prior_check", arrays, [table], {"draws": len(sample.positions)})
