"""A mode that was found before: by an earlier `estimation`, in a results file, or by Dynare."""

from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from dsgecli import messages
from dsgecli.arrays import Floats
from dsgecli.errors import InputError, Place
from dsgecli.language.paths import locate
from dsgecli.priors.estimated import Estimated, Role, Shape
from dsgecli.priors.quantities import dynare_order
from dsgecli.results.result import Result
from dsgecli.state.files import Files
from dsgecli.storage.results_file import read_run


class StoredMode(NamedTuple):
    position: Floats
    precision: Floats | None  # minus the Hessian


def read_mode(
    name: str, estimated: Sequence[Estimated], place: Place, files: Files, own_name: str, earlier: Result | None
) -> StoredMode:
    """Quantities that the source lacks keep their starting values. `earlier` is the mode that this run has found."""
    stem = PureWindowsPath(name).name.removesuffix(".mat")
    own = stem.lower() == f"{own_name}_mode".lower()
    if own and earlier:
        messages.note("mode: that of the estimation above")
        return _from_result(earlier, estimated, place)
    path = _find(files, name, stem, own, place)
    messages.note(f"mode: {path}")
    if path.suffix.lower() == ".mat":
        return _from_mat(path, estimated, place)
    found = next((result for result in reversed(read_run(path).results) if result.key == "mode"), None)
    if not found:
        raise InputError("mode-file", f"{path} holds no mode", place, help="drop `mode_file` to search for one")
    return _from_result(found, estimated, place)


def _find(files: Files, name: str, stem: str, own: bool, place: Place) -> Path:
    """Where Dynare would have written MODEL_mode.mat, dsge writes MODEL.h5."""
    folder, model = files.folder, stem.removesuffix("_mode")
    names = [name] if name.lower().endswith((".mat", ".h5")) else [f"{name}.mat", f"{name}.h5", name]
    names += [f"{model}/Output/{stem}.mat", f"{model}.h5"]
    paths = [files.written_data(names[0]), *(locate(folder, candidate) for candidate in names)]
    paths += [files.output if own else None, Path(f"{model}.h5")]
    for path in paths:
        if path and path.is_file():
            return path
    raise InputError(
        "mode-file-not-found",
        f"cannot find the mode file `{name}`",
        place,
        details=[f"looked in {folder} for {', '.join(dict.fromkeys(names))}"],
        help="drop `mode_file` and set `mode_compute = 4` to search for the mode, which takes seconds",
    )


def _from_result(result: Result, estimated: Sequence[Estimated], place: Place) -> StoredMode:
    values = result.arrays["parameters"]
    labels = list(values.axes[0].labels)
    where = [labels.index(quantity.name) if quantity.name in labels else None for quantity in estimated]
    return _arranged(StoredMode(values.values, -result.arrays["hessian"].values), where, estimated, place)


def _from_mat(path: Path, estimated: Sequence[Estimated], place: Place) -> StoredMode:
    from dsgecli.matlab.matfile import read_mat
    from dsgecli.matlab.values import as_texts, numeric_variables

    variables = read_mat(path, place)
    numbers = numeric_variables(variables)
    if "xparam1" not in numbers:
        raise InputError("mode-file", f"{path} has no variable `xparam1`, so it is not a mode file", place)
    position, precision = numbers["xparam1"].ravel(), numbers.get("hh")
    labels = as_texts(variables["parameter_names"]) if "parameter_names" in variables else []
    where: list[int | None]
    if len(labels) == len(position):
        labels = [label.strip() for label in labels]
        where = [_position_among(quantity, labels) for quantity in estimated]
    elif len(position) == len(estimated):
        where = list(dynare_order(estimated))
    else:
        message = f"{path} has {len(position)} values and no names, but {len(estimated)} are estimated"
        raise InputError("mode-file", message, place, help="it belongs to another version of the model")
    if precision is not None and precision.shape != (len(position),) * 2:
        precision = None
    return _arranged(StoredMode(position, precision), where, estimated, place)


def _position_among(quantity: Estimated, labels: list[str]) -> int | None:
    """Dynare's versions name a shock's size `e` or `SE_e`, and a correlation `corr e, u` or `CC_e_u`."""
    bare = quantity.name.partition(" ")[2]
    spellings = [quantity.name]
    if quantity.role in (Role.SHOCK_STDERR, Role.ERROR_STDERR):
        spellings += [bare, f"SE_{bare}", f"SE_EOBS_{bare}", f"EE_{bare}"]
    elif quantity.role != Role.PARAMETER:
        first, second = bare.split(", ")
        for a, b in ((first, second), (second, first)):
            spellings += [f"corr {a}, {b}", f"corr {a},{b}", f"CC_{a}_{b}", f"CC_EOBS_{a}_{b}"]
    return next((labels.index(spelling) for spelling in spellings if spelling in labels), None)


def _arranged(
    stored: StoredMode, where: Sequence[int | None], estimated: Sequence[Estimated], place: Place
) -> StoredMode:
    missing = [quantity.name for quantity, index in zip(estimated, where, strict=True) if index is None]
    if len(missing) == len(estimated):
        raise InputError("mode-file", "the mode file has none of the estimated quantities", place)
    if missing:
        messages.note(f"the mode file lacks {', '.join(missing)}; the starting values stand in")
    position = np.array([quantity.start for quantity in estimated])
    for index, source in enumerate(where):
        if source is not None:
            position[index] = stored.position[source]
    # Dynare lets a standard error with no prior go negative, which changes nothing but signs.
    mirrored = [quantity.prior.shape == Shape.FLAT and quantity.name.startswith("stderr ") for quantity in estimated]
    signs = np.where(np.array(mirrored) & (position < 0), -1.0, 1.0)
    if missing or stored.precision is None or not np.isfinite(stored.precision).all():
        return StoredMode(signs * position, None)
    order = np.array(where, dtype=np.int64)
    precision = stored.precision[np.ix_(order, order)] * np.outer(signs, signs)
    return StoredMode(signs * position, (precision + precision.T) / 2)
