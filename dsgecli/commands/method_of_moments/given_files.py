"""Files of numbers that `method_of_moments` is pointed to."""

import csv
import io
from pathlib import Path

import numpy as np

from dsgecli.arrays import Floats
from dsgecli.data.sources import find_data_file, read_bytes
from dsgecli.errors import InputError, Place
from dsgecli.language.decoding import decode_text
from dsgecli.language.paths import find_file
from dsgecli.state.files import Files


def read_lines(files: Files, name: str | None, place: Place, *, may_be_data: bool = False) -> tuple[str, list[str]]:
    """The file's name, and its lines. If it `may_be_data`, --data takes its place."""
    folder = files.folder
    if may_be_data and files.data is not None:
        if not isinstance(files.data, str):
            rows = ([str(cell.value) for cell in row] for row in files.data.rows)
            csv.writer(text := io.StringIO()).writerows(rows)
            return files.data.file, text.getvalue().splitlines()
        name, folder = files.data, Path()
    path = None if name == "-" else find_data_file(str(name), folder, place)
    return str(path or "standard input"), decode_text(read_bytes(path, place)).splitlines()


def read_matrix(files: Files, name: str, variable: str, size: int, place: Place) -> Floats:
    """A covariance or weighting matrix: `variable` in a .mat file, or a CSV file of numbers alone."""
    matrix = None
    if name.lower().endswith(".csv"):
        rows = [line.split(",") for line in read_lines(files, name, place)[1] if line.strip()]
        try:
            matrix = np.array(rows, dtype=np.float64)
        except ValueError:
            matrix = None
    elif path := find_file(files.folder, name.removesuffix(".mat") + ".mat"):
        from dsgecli.matlab.matfile import read_mat
        from dsgecli.matlab.values import numeric_variables

        matrix = numeric_variables(read_mat(path, place)).get(variable)
    else:
        help = "name a .mat or .csv file" + (
            ", or identity_matrix, diagonal or optimal" if variable == "weighting_matrix" else ""
        )
        raise InputError("bad-option-value", f"cannot find the matrix `{name}`", place, help=help)
    if matrix is not None and matrix.shape == (size, size) and np.isfinite(matrix).all() and np.diag(matrix).min() > 0:
        correlations = matrix / np.sqrt(np.outer(np.diag(matrix), np.diag(matrix)))
        if np.allclose(correlations, correlations.T, atol=1e-6) and np.linalg.eigvalsh(correlations)[0] > -1e-8:
            return np.asarray((matrix + matrix.T) / 2)
    message = f"`{name}` must hold a symmetric, positive semidefinite {size} by {size} matrix"
    help = f"a .mat file holds it as `{variable}`; a CSV file has no header"
    raise InputError("bad-option-value", message, place, help=help)
