"""Make the stored Dynare results again: `python -m tests.renew_dynare`, or with `--check` only compare them.

It needs Dynare 5.3 on Octave (`apt-get install dynare octave-statistics octave-io`). Each .json file keeps its keys,
and gets the numbers that Dynare gives for the model beside it.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy.io import loadmat

from tests.subcommands.test_mat_export import fields_of

TESTS = Path(__file__).parent
DYNARE = os.environ.get("DYNARE_MATLAB", "/usr/lib/dynare/matlab")
# Run after a model file, for what Dynare does not keep by itself.
AFTER = {
    "simulation": "extra.path = simult_(M_, options_, oo_.dr.ys, oo_.dr, csvread('shocks.csv', 1, 0), options_.order);",
    "start": " ".join(
        f"extra.{part} = evaluate_{part}(xparam1, M_, estim_params_, oo_, options_, bayestopt_);"
        for part in ("prior", "likelihood")
    ),
}


def run_dynare(model, folder, code=""):
    shutil.copytree(model.parent, folder, dirs_exist_ok=True)
    start = "xparam1 = set_prior(estim_params_, M_, options_);" if "xparam1" in code else ""
    script = f"addpath {DYNARE}; dynare {model.name} nolog nograph; extra = struct('none', 0); {start} {code}"
    script += " save('-v7', 'found.mat', 'M_', 'oo_', 'extra');"
    # An estimation asks which variables to consider, and 1 stands for all.
    done = subprocess.run(
        ["octave-cli", "-q", "--eval", script], cwd=folder, input="1\n", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def lookup(saved, path):
    """The value that `dsge --format json` would have under these keys."""
    model, found, extra = saved["M_"], saved["oo_"], saved["extra"]
    variables, shocks = (list(np.atleast_1d(model[name])) for name in ("endo_names", "exo_names"))
    listed = list(np.atleast_1d(found.get("var_list", []))) or variables
    match path:
        case ["steady_state", name]:
            return found["steady_state"][variables.index(name)]
        case ["path", name]:
            return found["endo_simul"][variables.index(name), int(model["maximum_lag"]) : -int(model["maximum_lead"])]
        case ["simulation", name]:
            return extra["path"][variables.index(name), 1:]
        case ["irf", shock, name]:
            return found["irfs"].get(f"{name}_{shock}", np.zeros_like(next(iter(found["irfs"].values()))))
        case ["moments", "mean", name]:
            return found["mean"][listed.index(name)]
        case ["moments", "std", name]:
            return np.sqrt(np.diag(found["var"]))[listed.index(name)]
        case ["moments", "autocorrelation", name]:
            return [np.diag(each)[listed.index(name)] for each in found["autocorr"]]
        case ["moments", "correlation", name, other]:
            i, j = listed.index(name), listed.index(other)
            return found["var"][i, j] / np.sqrt(found["var"][i, i] * found["var"][j, j])
        case ["moments", "variance_decomposition", name, shock]:
            return found["variance_decomposition"][listed.index(name), shocks.index(shock)]
        case ["start", "log_prior"]:
            return extra["prior"]
        case ["start", "log_likelihood"]:
            return extra["likelihood"]
        case ["smoothed", kind, name]:
            return found[f"Smoothed{kind.capitalize()}"][name]
        case ["forecast", "mean", name]:
            return found["forecast"]["Mean"][name]
    raise KeyError(path)


def refilled(stored, value_at, path=()):
    if isinstance(stored, dict):
        return {key: refilled(item, value_at, (*path, key)) for key, item in stored.items()}
    value = value_at(path)
    return (
        value if isinstance(value, str) else np.vectorize(lambda x: float(f"{x:.13g}"), otypes=[float])(value).tolist()
    )


def beside_models():
    for stored in sorted(TESTS.glob("*/dynare/*.json")):
        old = json.loads(stored.read_text())
        with tempfile.TemporaryDirectory() as folder:
            run_dynare(stored.with_suffix(".mod"), folder, " ".join(AFTER[key] for key in AFTER.keys() & old.keys()))
            saved = loadmat(Path(folder, "found.mat"), simplify_cells=True)
        yield stored, old, refilled(old, partial(lookup, saved))


def exported():
    stored = TESTS / "subcommands/exported/dynare.json"
    old, fields = json.loads(stored.read_text("utf-8")), {}
    for name in old:
        with tempfile.TemporaryDirectory() as folder:
            run_dynare(stored.with_name(f"{name}.mod"), folder)
            paths = [*Path(folder).rglob(f"{name}_mode.mat"), *Path(folder).rglob(f"{name}_results.mat")]
            fields[name] = {field: value for path in paths for field, value in fields_of(path).items()}
    yield stored, old, refilled(old, lambda path: fields[path[0]][path[1]])


def largest_change(old, new, path=""):
    if isinstance(old, dict):
        return max(largest_change(old[key], new[key], f"{path} {key}") for key in old)
    return float(old != new) if isinstance(old, str) else np.nanmax(np.abs(np.subtract(old, new)), initial=0), path


if __name__ == "__main__":
    for stored, old, new in (*beside_models(), *exported()):
        size, where = largest_change(old, new)
        print(f"{stored.relative_to(TESTS)}: the largest change is {size:.1e}, in{where}")
        if "--check" not in sys.argv:
            stored.write_text(json.dumps(new, ensure_ascii=False) + "\n", "utf-8")
