"""MODEL_results.mat and MODEL_mode.mat, which Dynare writes at each run. Here each is made only when code reads it."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from dsgecli import messages
from dsgecli.estimation.fit import Fit
from dsgecli.language.paths import find_file
from dsgecli.language.statements import ModelFile
from dsgecli.matlab.folders import Folders, Writer
from dsgecli.matlab.matfile import write_mat
from dsgecli.matlab.values import Struct, as_struct, as_vector, column, tidy
from dsgecli.matlab_host.estimation_fields import vector_names, vector_order
from dsgecli.matlab_host.structures import Structures
from dsgecli.runner.run import Run
from dsgecli.state.findings import Findings

KINDS = ("results", "mode", "mean", "mh_mode")
_SAVED = ("oo_", "M_", "options_", "estim_params_", "bayestopt_", "dataset_", "dataset_info")
_PERHAPS_UNKNOWN = (
    ("M_", "params"),
    ("M_", "Sigma_e", "H", "Correlation_matrix", "sigma_e_is_diagonal"),
    ("oo_", "steady_state"),
    ("oo_", "exo_steady_state"),
)


def promise_files(folders: Folders, run: Run, structures: Callable[[], Structures], kinds: Sequence[str]) -> None:
    """In the model's folder, where Dynare 4 puts them, and in MODEL/Output."""
    source, fit = run[ModelFile], run[Findings].fit
    for kind in (kind for kind in kinds if kind == "results" or (fit and (fit.mode if kind == "mode" else fit.draws))):
        for folder in (source.folder, source.folder / source.name / "Output"):
            folders.promise(folder / f"{source.name}_{kind}.mat", partial(_write, kind, fit, structures))


def _write(kind: str, fit: Fit | None, structures: Callable[[], Structures], path: Path) -> None:
    write_mat(path, saved_structures(structures()) if kind == "results" else estimates(kind, fit) if fit else {})


def saved_structures(structures: Structures) -> Struct:
    contents = {name: structures.read(name) for name in _SAVED}
    # What a stored run does not hold is left out, so that using it is an error and not a NaN.
    for name, *fields in _PERHAPS_UNKNOWN:
        structure = as_struct(contents[name])
        numbers = structure.get(fields[0])
        if isinstance(numbers, float | np.ndarray) and np.size(numbers) and np.isnan(as_vector(numbers)).all():
            contents[name] = {field: item for field, item in structure.items() if field not in fields}
    return contents


def estimates(kind: str, fit: Fit) -> Struct:
    order = vector_order(fit.problem.estimated)
    contents: Struct = {"parameter_names": vector_names(fit.problem.estimated)}
    if kind == "mode" and fit.mode:
        contents |= {"hh": tidy(fit.mode.precision[np.ix_(order, order)]), "fval": -fit.mode.log_density}
        return contents | {"xparam1": column(fit.mode.position[order])}
    if not fit.draws:
        return {}
    draws, densities = fit.draws.pooled()[:, order], fit.draws.kept_stat("lp").ravel()
    position = draws.mean(axis=0) if kind == "mean" else draws[densities.argmax()]
    return contents | {"xparam1": column(position), "hh": tidy(np.linalg.pinv(np.atleast_2d(np.cov(draws.T))))}


def from_earlier_run(results_folder: Path, reopen: Callable[[Path], Run], path: Path) -> Writer | None:
    """Such a file from the MODEL.h5 of an earlier `dsge run`, unless there is a real one that is newer."""
    kind = next((kind for kind in reversed(KINDS) if path.name.endswith(f"_{kind}.mat")), None)
    name = path.name.removesuffix(f"_{kind}.mat")
    home = path.parents[2] if path.parent.match(f"{name}/Output") else path.parent
    folders = [home, results_folder] if find_file(home, f"{name}.mod") else [home]
    stored = max(filter(Path.is_file, (folder / f"{name}.h5" for folder in folders)), key=_modified, default=None)
    if not kind or not stored or (path.is_file() and _modified(path) >= _modified(stored)):
        return None

    def write(target: Path) -> None:
        messages.note(f"{path.name}: what {stored} holds")
        run = reopen(stored)
        structures = Structures(run, lambda why: None)
        _write(kind, run[Findings].fit, lambda: structures, target)

    return write


def _modified(path: Path) -> float:
    return path.stat().st_mtime
