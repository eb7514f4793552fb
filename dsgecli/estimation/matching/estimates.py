"""The estimates of `method_of_moments`, and the data against the model."""

import math
from dataclasses import dataclass

import numpy as np

from dsgecli.arrays import Bools, Floats
from dsgecli.estimation.matching.distance import Matching, Minimum, Region, overidentification, sandwich
from dsgecli.estimation.tables import estimate_columns, parameter_table
from dsgecli.results.result import Array, Axis, Result, Table, cell

TITLES = {
    "GMM": "Generalised method of moments",
    "SMM": "Simulated method of moments",
    "IRF_MATCHING": "Response matching",
    "INDIRECT_INFERENCE": "Indirect inference",
}


@dataclass(frozen=True, eq=False)
class Estimates:
    """`gap_covariance` is that of the model's statistics less the data's, if it is known."""

    matching: Matching
    region: Region
    stages: tuple[str, ...]
    minimum: Minimum
    jacobian: Floats
    flat: Bools
    gap_covariance: Floats | None
    searched: bool


def estimates_result(method: str, names: tuple[str, ...], found: Estimates) -> Result:
    minimum, covariance = found.minimum, _covariance(found)
    errors, (statistic, degrees, probability) = np.sqrt(np.diag(covariance)), _j_test(found)
    notes = [f"Weights: {', then '.join(found.stages)}. Distance {minimum.distance:.6g}."]
    if not found.searched:
        notes.append("These are the starting values: `mode_compute = 0` makes no search.")
    if found.matching.covariance is None:
        notes.append("Standard errors and the J test need the responses' precision: give `weights` or `std_error`.")
    elif degrees:
        notes.append(f"J test: {statistic:.4g} on {degrees:g} degrees of freedom, p-value {probability:.3g}.")
    else:
        notes.append("Exactly identified, so there is no J test.")
    axis = Axis("parameter", names)
    arrays = {
        "parameters": Array(minimum.position, (axis,)),
        "std_errors": Array(errors, (axis,)),
        "covariance": Array(covariance, (axis, Axis("other_parameter", names))),
        "distance": Array.scalar(minimum.distance),
        "j_test/statistic": Array.scalar(statistic),
        "j_test/degrees_of_freedom": Array.scalar(degrees),
        "j_test/p_value": Array.scalar(probability),
    }
    table = parameter_table(TITLES[method], names, estimate_columns(minimum.position, errors), notes)
    fit, fit_table = _fit(found)
    return Result(
        "moment_estimates", arrays | fit, [table, fit_table], {"method": method, "weighting": list(found.stages)}
    )


def _fit(found: Estimates) -> tuple[dict[str, Array], Table]:
    matching, axis = found.matching, Axis("moment", found.matching.labels)
    errors = np.full(len(matching.target), np.nan)
    if matching.covariance:
        errors = np.sqrt(matching.shrinkage * np.diag(matching.covariance(matching.target)))
    columns = {"data_moments": matching.target, "model_moments": found.minimum.fitted, "data_std_errors": errors}
    rows = [[label, *map(cell, row)] for label, *row in zip(matching.labels, *columns.values(), strict=True)]
    table = Table("Data against model", ["statistic", "data", "model", "std. error"], rows)
    return {name: Array(values, (axis,)) for name, values in columns.items()}, table


def _covariance(found: Estimates) -> Floats:
    """Quantities on a bound are held there. They, and those that are not pinned down, get NaN."""
    minimum, free = found.minimum, ~found.minimum.on_bound
    covariance = np.full((len(free), len(free)), np.nan)
    if found.gap_covariance is not None and free.any():
        penalty, jacobian = found.region.penalty[free], found.jacobian[:, free]
        covariance[np.ix_(free, free)] = sandwich(minimum.root, penalty, jacobian, found.gap_covariance)
    covariance[found.flat] = covariance[:, found.flat] = np.nan
    return covariance


def _j_test(found: Estimates) -> tuple[float, float, float]:
    from scipy.special import chdtrc

    matching, minimum = found.matching, found.minimum
    if found.gap_covariance is None:
        return math.nan, math.nan, math.nan
    # What was not free to move has closed none of the gap.
    moved = ~minimum.on_bound & found.searched
    statistic, degrees = overidentification(
        minimum.fitted - matching.target, found.jacobian[:, moved], found.gap_covariance
    )
    return (statistic, degrees, float(chdtrc(degrees, statistic))) if degrees else (math.nan, 0, math.nan)
