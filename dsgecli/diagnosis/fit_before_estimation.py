"""What `dsge check` adds for a file that estimates: the data beside the model, and the prior's share that solves."""

import numpy as np

from dsgecli import messages
from dsgecli.diagnosis.data_fit import describe_series
from dsgecli.diagnosis.observables import Observables
from dsgecli.diagnosis.prior_sample import sample_prior, wasted_prior
from dsgecli.estimation.problem import EstimationProblem
from dsgecli.results.result import Array, Axis, Result, Table, matrix_table
from dsgecli.solution.state_space import state_space

_PRIOR_DRAWS = 500


def data_beside_model(problem: EstimationProblem) -> Result:
    with np.errstate(all="ignore"):
        model = Observables(state_space(problem.solved_at(problem.start)))
    series = [describe_series(column) for column in problem.sample.data.T]
    columns = {
        "data_mean": np.array([each.mean for each in series]),
        "model_mean": model.space.mean + model.space.slope * (len(problem.sample.data) - 1) / 2,
        "data_std": np.array([each.std for each in series]),
        "model_std": model.std,
    }
    axis = Axis("variable", problem.model.names_at(problem.sample.observed))
    header = [name.replace("_", " ") for name in columns]
    title = "The data, and the model at the starting values"
    table = matrix_table(title, "variable", axis.labels, header, np.column_stack(list(columns.values())))
    return Result("data_comparison", {name: Array(values, (axis,)) for name, values in columns.items()}, [table])


def prior_check(problem: EstimationProblem) -> Result:
    sample = sample_prior(problem.anchored(problem.start), _PRIOR_DRAWS)
    if wasted := wasted_prior(problem, sample):
        messages.warn(wasted)
    rows = [("a unique solution", 100 * (1 - sample.failed_share))]
    rows += [(cause, 100 * share) for cause, share in sample.shares.items()]
    table = Table(f"The model at {len(sample.positions)} draws from the prior", ["it has", "percent"], rows)
    arrays = {"share_without_solution": Array.scalar(sample.failed_share)}
    return Result("prior_check", arrays, [table], {"draws": len(sample.positions)})
