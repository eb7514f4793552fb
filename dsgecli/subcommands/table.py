"""`dsge table`: a paper's table of the calibration, or of the priors beside one run's estimates or several."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.estimation.tables import prior_columns
from dsgecli.model.sizes import size_named
from dsgecli.results.result import VALUE, Cell, Table, cell
from dsgecli.state.settings import Settings
from dsgecli.state.solving import steady_state
from dsgecli.studies.stored_fit import StoredFit
from dsgecli.subcommands.restoring import restore
from dsgecli.subcommands.solving import values_to_solve

Groups = list[tuple[str, int]]
_ROUNDING = 1e-12


def calibration_table(settings: Settings) -> Table:
    """With what targets and `steady_state_model` have set."""
    values, _ = values_to_solve(settings)
    model, parameters = values.model, steady_state(values).parameters
    rows: list[list[Cell]] = [[name, float(parameters[at])] for at, name in enumerate(model.parameters)]
    names = [f"stderr {name}" for name in (*model.shocks, *model.observed)]
    for group, sizes in ((model.shocks, values.numbers.shocks), (model.observed, values.numbers.errors)):
        names += [f"corr {group[i]}, {group[j]}" for i, j in np.argwhere(np.triu(sizes.matrix, 1))]
    for size in filter(None, (size_named(model, name) for name in names)):
        rows.append([size.name, size.value_in(values.numbers) or np.nan])
    return Table(
        "Calibration",
        ["parameter", "value"],
        [row for row in rows if isinstance(row[1], float) and np.isfinite(row[1])],
    )


def usual_digits(table: Table, *, is_calibration: bool) -> int:
    """A reader needs each calibrated value to repeat the work, so none is rounded to under three figures."""
    sizes = [abs(each) for row in table.rows for each in row if isinstance(each, float) and abs(each) > _ROUNDING]
    smallest = min(sizes, default=1.0)
    if not is_calibration:
        return 4 if smallest < 0.01 else 3
    most = max(3, 2 - math.floor(math.log10(smallest)))
    return next(digits for digits in range(3, most + 1) if all(round(x, digits) == round(x, most) for x in sizes))


def estimates_table(paths: Sequence[Path], titles: Sequence[str]) -> tuple[Table, Groups]:
    """And the headings over its groups of columns. A prior is that of the first run which has the parameter."""
    fits = [restore(path) for path in paths]
    quantities = {each.name: each for fit in reversed(fits) for each in fit.problem.estimated}
    names = list(dict.fromkeys(name for fit in fits for name in fit.problem.names))
    header, rows, groups, notes = ["parameter"], [list[Cell]([name]) for name in names], Groups(), list[str]()
    if any(each.has_prior for each in quantities.values()):
        header, groups = [*header, "distribution", "mean", "s.d."], [("Prior", 3)]
        for row, *prior in zip(rows, *prior_columns([quantities[name] for name in names]).values(), strict=True):
            row += [str(prior[0]).replace("inv_", "inverse "), *prior[1:]]
    for fit, title in zip(fits, titles or [path.stem for path in paths], strict=True):
        kind, columns, values = _estimates(fit)
        header, groups = [*header, *columns], [*groups, (title if titles or len(fits) > 1 else kind, len(columns))]
        own = dict(zip(fit.problem.names, values.tolist(), strict=True))
        for name, row in zip(names, rows, strict=True):
            row += map(cell, own.get(name, [np.nan] * len(columns)))
        if other := [each.name for each in fit.problem.estimated if each.prior != quantities[each.name].prior]:
            notes.append(f"{title} has other priors for {', '.join(other)}.")
        if (convergence := fit.result("convergence")) and not convergence.facts["converged"]:
            notes.append(f"The chains of {title} have not converged.")
    if any(fit.draws for fit in fits):
        notes.insert(0, "The intervals are those of highest posterior density.")
    return Table("Priors and estimates" if groups[0][0] == "Prior" else "Estimates", header, rows, notes), groups


def _estimates(fit: StoredFit) -> tuple[str, list[str], Floats]:
    if posterior := fit.result("posterior"):
        array, share = posterior.arrays[VALUE], f"{100 * fit.fitted(count=2).probability:g}%"
        wanted = [array.axes[1].labels.index(name) for name in ("mean", "hpd_low", "hpd_high")]
        return "Posterior", ["mean", f"{share} low", "high"], array.values[:, wanted]
    if not (mode := fit.result("mode")):
        raise InputError("no-estimation", "this run estimated nothing", Place(str(fit.path)))
    values = np.transpose([mode.arrays[name].values for name in ("parameters", "std_errors")])
    return (
        ("Posterior", ["mode", "s.d."], values)
        if fit.problem.prior.is_bayesian
        else ("Maximum likelihood", ["estimate", "s.e."], values)
    )
