"""What `dsge summary` shows of a results file."""

from collections.abc import Iterable

from dsgecli.errors import NotConvergedError
from dsgecli.results.record import RunRecord
from dsgecli.results.result import Result, Table

_ESTIMATES = ("mode", "update", "posterior", "log_marginal_density", "moment_estimates", "convergence")


def main_results(record: RunRecord) -> list[Result]:
    """The estimates, with the verdict last; or all that a run without estimates found."""
    own = record.results_of(record.estimation) if record.estimation else record.results
    first = {result.key: result for result in reversed(own)}
    return [first[key] for key in _ESTIMATES if key in first] or list(own)


def heading(record: RunRecord) -> Table:
    notes = [f"`dsge {record.command}`, version {record.version}, seed {record.seed}"]
    if record.estimation:
        periods, series = record.estimation.data.axes
        span = f", {periods.labels[0]} to {periods.labels[-1]}" if periods.name == "date" else ""
        notes.append(f"data: {', '.join(map(str, series.labels))}; {len(periods.labels)} periods{span}")
    return Table(f"Model {record.model_name}", notes=notes)


def require_convergence(results: Iterable[Result]) -> None:
    for result in results:
        if result.key == "convergence" and not result.facts["converged"]:
            raise NotConvergedError(str(result.facts["code"]), str(result.facts["verdict"]))
