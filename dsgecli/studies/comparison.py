"""Marginal data densities from results files, and the odds between models."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place, Problem
from dsgecli.estimation.evidence.chib_jeliazkov import chib_jeliazkov
from dsgecli.estimation.evidence.ellipsoid import Chains
from dsgecli.estimation.evidence.estimate import Evidence
from dsgecli.estimation.evidence.harmonic import sims_waggoner_zha
from dsgecli.estimation.evidence.importance import importance
from dsgecli.estimation.evidence.summary import METHODS
from dsgecli.estimation.posterior import posterior_of
from dsgecli.likelihood.protocol import Noisy
from dsgecli.priors.densities import improper
from dsgecli.results.record import RunRecord
from dsgecli.results.result import Array, Axis, Cell, Result, Table, latest_results
from dsgecli.sampling.weights import normalised
from dsgecli.storage.results_file import read_run
from dsgecli.studies.stored_fit import StoredFit

SIMULATIONS = 20_000
_PREFERRED = ("smc", "importance", "geweke", "laplace")
_SIMULATED = {"sims_waggoner_zha": sims_waggoner_zha, "chib_jeliazkov": chib_jeliazkov, "importance": importance}
# Jeffreys (1961), by the log10 of the Bayes factor.
_JEFFREYS = ((0.5, "barely worth a mention"), (1.0, "substantial"), (1.5, "strong"), (2.0, "very strong"))


def stored_evidence(record: RunRecord, path: Path) -> dict[str, Evidence]:
    own = record.results_of(record.estimation) if record.estimation else ()
    result = next((each for each in own if each.key == "log_marginal_density"), None)
    if result is None:
        message = "this run has no marginal density, which needs priors, and a mode or draws"
        raise InputError("no-evidence", message, Place(str(path)))
    reasons = result.facts["withheld"]
    assert isinstance(reasons, dict)
    return {
        name: Evidence(float(array.values), float(result.arrays[f"std_errors/{name}"].values), reasons.get(name, ""))
        for name, array in result.arrays.items()
        if name in METHODS
    }


def all_evidence(stored: StoredFit, simulations: int = SIMULATIONS, seed: int | None = None) -> dict[str, Evidence]:
    found, draws = stored_evidence(stored.record, stored.path), stored.draws
    if draws and not improper(stored.problem.estimated) and not isinstance(stored.problem.likelihood, Noisy):
        density, chains = posterior_of(stored.problem), Chains(draws.kept, draws.kept_stat("lp"))
        for name, method in _SIMULATED.items():
            generator = np.random.default_rng([stored.record.seed if seed is None else seed, *name.encode()])
            found[name] = found.get(name) or method(density, chains, generator, simulations)
    return {name: found[name] for name in METHODS if name in found}


class _Rival(NamedTuple):
    """`data` is (series, periods), and only a VAR has a `label`."""

    path: Path
    label: str
    data: Floats
    evidence: dict[str, Evidence]
    density_of: str = ""


def _rivals(record: RunRecord, path: Path, *, alone: bool) -> Iterator[_Rival]:
    """A run's estimation; and its VARs, whose densities are exact, if it has none or stands `alone`."""
    var, estimation = latest_results(record.results).get("bvar"), record.estimation
    if estimation or not var:
        evidence = stored_evidence(record, path)
        assert estimation is not None
        data = estimation.data.values[estimation.problem["presample"] :].T
        yield _Rival(path, "", data, evidence, estimation.problem.get("density_of", ""))
    if var and (alone or not estimation):
        for lags, value in enumerate(var.arrays["log_marginal_density"].values.tolist(), 1):
            yield _Rival(path, f" VAR({lags})", var.arrays["data"].values, dict.fromkeys(METHODS, Evidence(value, 0.0)))


def compare(
    paths: Sequence[Path],
    weights: Sequence[float],
    method: str | None,
    place: Place | None = None,
    *,
    read: Callable[[Path], RunRecord] = read_run,
    restore: Callable[[Path], StoredFit] | None = None,
) -> Result:
    """`weights` are the models' prior probabilities, to any scale. With no `method`, the best that all have.

    The methods that make new draws need `restore`.
    """
    records = [read(path) for path in paths]
    rivals = [each for pair in zip(records, paths, strict=True) for each in _rivals(*pair, alone=len(paths) == 1)]
    if len(set(paths)) < len(paths) or len(rivals) < 2:
        raise InputError("bad-option-value", "name two or more different runs", place)
    if len(weights) != len(paths) or min(weights) <= 0:
        raise InputError("bad-option-value", f"give each of the {len(paths)} runs one positive prior weight", place)
    for rival in rivals:
        _require_same_data(rivals[0], rival)
    for record, path in zip(records, paths, strict=True):
        _warn_if_unconverged(record, path)
    stored = [
        all_evidence(restore(each.path)) if restore and method in _SIMULATED and not each.label else each.evidence
        for each in rivals
    ]
    files = [rival.path for rival in rivals]
    weights = [weights[paths.index(path)] / files.count(path) for path in files]
    usable = [name for name in METHODS if all(name in each and not each[name].reason for each in stored)]
    method = method or next((name for name in _PREFERRED if name in usable), "geweke")
    if method not in usable:
        lacking = [
            f"{path}: {each[method].reason if method in each else 'not computed'}"
            for path, each in zip(files, stored, strict=True)
            if method not in each or each[method].reason
        ]
        remedy = "choose one of " + ", ".join(usable) if usable else "make draws from each posterior"
        message = f"not every run has the {METHODS[method]} marginal density"
        raise InputError("no-evidence", message, place, details=lacking, help=remedy)

    values, errors = np.array([(each[method].value, each[method].std_error) for each in stored]).T
    prior = np.array(weights) / sum(weights)
    columns = {
        "prior_probability": prior,
        "log_marginal_density": values,
        "std_error": errors,
        "log_bayes_factor": values - values.max(),
        "posterior_probability": normalised(values + np.log(prior)),
    }
    names, best = [each.path.stem + each.label for each in rivals], int(values.argmax())
    names = names if len(set(names)) == len(names) else [f"{each.path}{each.label}" for each in rivals]
    verdicts = {
        name: "best"
        if index == best
        else _verdict(values[best] - values[index], math.hypot(errors[best], errors[index]))
        for index, name in enumerate(names)
    }
    rows: list[list[Cell]] = [
        [name, *(float(each[index]) for each in columns.values()), verdicts[name]] for index, name in enumerate(names)
    ]
    header = ["model", "prior", "log density", "numerical s.e.", "log Bayes factor", "posterior", "evidence against"]
    arrays = {name: Array(each, (Axis("model", tuple(names)),)) for name, each in columns.items()}
    table = Table(f"Model comparison ({METHODS[method]})", header, rows)
    return Result("model_comparison", arrays, [table], {"method": method, "evidence_against": verdicts})


def _verdict(gap: float, error: float) -> str:
    words = next((words for limit, words in _JEFFREYS if gap / math.log(10) < limit), "decisive")
    return "within numerical error" if gap < 2 * error else words


def _require_same_data(one: _Rival, other: _Rival) -> None:
    """The series may have other names and another order, but the numbers that are summed over must be the same."""
    ours, theirs = one.data, other.data
    first, path = (f"{each.path}{each.label}" for each in (one, other))
    if one.density_of != other.density_of:
        kinds = [each.density_of or "the observations" for each in (one, other)]
        message = f"{first} has the density of {kinds[0]} and {path} that of {kinds[1]}, so they cannot be compared"
        raise InputError("different-data", message, help="use the same likelihood in both")
    alike = ours.shape == theirs.shape and all(
        any(np.allclose(series, twin, rtol=1e-7, atol=1e-10, equal_nan=True) for twin in right)
        for left, right in ((ours, theirs), (theirs, ours))
        for series in left
    )
    if not alike:
        raise InputError(
            "different-data",
            f"{first} and {path} were estimated on different data, so their densities cannot be compared",
            details=[
                f"{name}: {len(each)} series of {each.shape[1]} periods"
                for name, each in ((first, ours), (path, theirs))
            ],
            help="use the same series, sample, `presample` and `prefilter` in both",
        )


def _warn_if_unconverged(record: RunRecord, path: Path) -> None:
    for result in record.results_of(record.estimation) if record.estimation else ():
        if result.key == "convergence" and not result.facts["converged"]:
            messages.warn(Problem("not-converged", f"{path}: {result.facts['verdict']}"))
