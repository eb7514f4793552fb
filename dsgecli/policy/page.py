"""The page of `dsge policy`."""

from collections.abc import Iterator, Sequence

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.report.charts import PALETTE, Chart, Line, LongNames, Panel, described, timeline
from dsgecli.report.page import Section, Verdict, html_page
from dsgecli.results.result import Axis, Result, Table


def policy_page(name: str, results: Sequence[Result], long_names: LongNames) -> str:
    by_key = {result.key: result for result in results}
    compared = by_key["policies"]
    tables = [table for key in ("policies", "optimal_rule") if key in by_key for table in by_key[key].tables]
    sections = [Section("policies", "Losses and variances", tables=tables)]
    if posterior := by_key.get("policy_loss"):
        sections.append(
            Section("posterior", "Over the posterior", tables=posterior.tables, charts=[_spread(posterior)])
        )
    sections.append(Section("irf", "Responses", charts=list(_responses(compared, long_names))))
    if frontier := by_key.get("policy_frontier"):
        sections.append(Section("frontier", "Frontier", charts=[_frontier(frontier)], details=frontier.tables))
    losses = compared.arrays["loss"]
    pairs = sorted(zip(np.nan_to_num(losses.values, nan=np.inf).tolist(), losses.axes[0].labels, strict=True))
    ranking = ", ".join(f"{_label(policy)} {loss:.4g}" for loss, policy in pairs if np.isfinite(loss))
    return html_page(Table(f"{name}: optimal policy"), Verdict("neutral", f"Mean loss a period: {ranking}"), sections)


def _label(policy: str | int) -> str:
    return str(policy).replace("_", " ")


def _lines(policies: Axis, xs: Sequence[Floats], ys: Floats) -> list[Line]:
    curves = enumerate(zip(policies.labels, xs, ys, strict=True))
    return [Line(x, y, _label(name), PALETTE[at], dashed=at > 1) for at, (name, x, y) in curves if np.isfinite(y).any()]


def _responses(result: Result, long_names: LongNames) -> Iterator[Chart]:
    array = result.arrays["irf"]
    policies, shocks, variables, periods = array.axes
    xs = [timeline(periods)[0]] * len(policies.labels)
    for shock, by_variable in zip(shocks.labels, array.values.transpose(1, 2, 0, 3), strict=True):
        panels = [
            Panel(described(name, long_names), _lines(policies, xs, paths), zero_line=True)
            for name, paths in zip(variables.labels, by_variable, strict=True)
            if (np.abs(paths) > 1e-10).any()
        ]
        if panels:
            yield Chart(str(shock), f"Responses to {described(shock, long_names)}", panels, "period")


def _frontier(result: Result) -> Chart:
    variance, name = result.arrays["variance"], result.facts["variable"]
    panel = Panel("the rest of the loss", _lines(variance.axes[0], list(variance.values), result.arrays["rest"].values))
    return Chart("", f"The best policies as the weight on {name} varies", [panel], f"variance of {name}", wide=True)


def _spread(result: Result) -> Chart:
    draws = result.arrays["draws"]
    ordered = np.sort(draws.values)
    shares = np.where(np.isfinite(ordered), np.linspace(0, 1, ordered.shape[1]), np.nan)
    panel = Panel("the probability of a lower loss", _lines(draws.axes[0], list(ordered), shares))
    return Chart("", "The posterior of each policy's loss", [panel], "loss", wide=True)
