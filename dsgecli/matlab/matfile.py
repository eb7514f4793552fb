"""MATLAB's .mat files: versions 4 to 7.3 and Octave's text format are read, version 5 is written."""

import io
import warnings
from pathlib import Path
from typing import Any, cast

import numpy as np

from dsgecli.errors import InputError, Place
from dsgecli.files import whole_or_nothing
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.limits import MAX_CELLS, MAX_ELEMENTS, MAX_NESTING, Budget, LimitError, check_shape
from dsgecli.matlab.mat_text import HEADER_BYTES, with_wide_text
from dsgecli.matlab.octave_text import UNREADABLE_OBJECT, octave_variables
from dsgecli.matlab.values import (
    EMPTY,
    Function,
    Object,
    Struct,
    Structs,
    Value,
    as_characters,
    cell_of,
    elements,
    field_names,
    is_cell,
    structs_of,
    tidy,
)

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def read_mat(path: Path, place: Place | None = None) -> Struct:
    """Every variable in the file. `values.numeric_variables` picks out the plain numbers."""
    try:
        with path.open("rb") as file:
            head = file.read(520)
        if head[512:] == _HDF5_SIGNATURE:
            return _read_hdf5(path)
        if head.startswith((b"# Created by Octave", b"# name:")):
            lines = (line for line in path.read_text(encoding="utf-8", errors="replace").splitlines() if line.strip())
            return dict(octave_variables(lines))
        return _read_classic(path)
    except Exception as error:  # The readers fail in many ways on a damaged file.
        reason = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
        raise InputError(
            "mat-file",
            f"cannot read {path.name} as a .mat file: {reason or 'it is cut short'}",
            place,
            help="save it again with `save -v7`",
        ) from error


def write_mat(path: Path, variables: Struct) -> None:
    """Unknown values, objects and function handles are left out, so that they cannot be loaded as something else."""
    from scipy.io import savemat

    contents = _for_scipy(variables, Budget(MAX_CELLS), 0)
    savemat(cast(str, stream := io.BytesIO()), contents, long_field_names=True, oned_as="column")
    with whole_or_nothing(path) as draft, draft.open("wb") as file:
        file.writelines([stream.getbuffer()[:HEADER_BYTES], with_wide_text(stream.getbuffer()[HEADER_BYTES:])])


def _for_scipy(value: Value, budget: Budget, depth: int) -> Any:
    budget.spend()
    if depth > MAX_NESTING:
        raise LimitError(f"cells and structs are nested beyond the limit of {MAX_NESTING}")
    if isinstance(value, dict):
        kept = {name: item for name, item in value.items() if not isinstance(item, Unknown | Function | Object)}
        return {name: _for_scipy(item, budget, depth + 1) for name, item in kept.items()}
    if isinstance(value, Structs):
        records = np.empty(value.shape, dtype=[(name, object) for name in field_names(value)])
        for name in records.dtype.names or ():
            field = cell_of((item.get(name, EMPTY) for item in elements(value)), value.shape)
            records[name] = _for_scipy(field, budget, depth)
        return records
    if isinstance(value, np.ndarray) and is_cell(value):
        return cell_of((_for_scipy(item, budget, depth + 1) for item in elements(value)), value.shape)
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        return np.array(["".join(row) for row in value])
    return EMPTY if isinstance(value, Unknown | Function | Object) else value


def _read_classic(path: Path) -> Struct:
    from scipy.io import loadmat, whosmat

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")
        try:
            listing = whosmat(cast(str, file))
        except TypeError:  # An object has no shape to list.
            listing = []
        for _, shape, _ in listing:
            check_shape(shape)
        file.seek(0)
        contents = loadmat(cast(str, file), chars_as_strings=False)
    variables = {name: _from_scipy(item) for name, item in contents.items() if not name.startswith("__")}
    for name, _, kind in listing:
        if kind == "logical":
            variables[name] = tidy(np.asarray(variables[name], dtype=bool))
    return variables


def _from_scipy(item: Any) -> Value:
    if hasattr(item, "toarray"):
        check_shape(item.shape)
        item = item.toarray()
    if item is None:
        return {}
    if type(item) is not np.ndarray:
        return UNREADABLE_OBJECT
    if item.dtype.names:
        structs = ({name: _from_scipy(one[name]) for name in item.dtype.names} for one in item.ravel(order="F"))
        return tidy(structs_of(structs, item.shape, item.dtype.names))
    if is_cell(item):
        return cell_of(map(_from_scipy, elements(item)), item.shape)
    return tidy(item.astype(item.dtype.newbyteorder("=")))


def _read_hdf5(path: Path) -> Struct:
    import h5py

    budget = Budget(MAX_CELLS)

    def members(group: Any) -> dict[str, Any]:
        # A link or an external dataset could name any other file on the machine.
        own = (name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink))
        return {name: group[name] for name in own if not name.startswith("#")}

    def convert(node: Any) -> Value:
        budget.spend()
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else kind
        if "MATLAB_object_decode" in node.attrs or "MATLAB_sparse" in node.attrs:
            return UNREADABLE_OBJECT
        if isinstance(node, h5py.Group):
            return {name: convert(member) for name, member in members(node).items()}
        if node.external or node.is_virtual:
            return UNREADABLE_OBJECT
        if node.attrs.get("MATLAB_empty"):
            return "" if kind == "char" else EMPTY
        check_shape(node.shape, MAX_CELLS if node.dtype.kind == "O" else MAX_ELEMENTS)
        array = np.asarray(node[()]).T
        if array.dtype.kind == "O":
            cells = cell_of((convert(node.file[item]) for item in elements(array)), array.shape)
            return cells if kind == "cell" else UNREADABLE_OBJECT
        if array.dtype.names:
            return tidy(array["real"] + 1j * array["imag"])
        if kind == "char":
            return tidy(as_characters(array.astype(float)))
        return tidy(array.astype(bool if kind == "logical" else float))

    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        return {name: convert(node) for name, node in members(file).items()}
