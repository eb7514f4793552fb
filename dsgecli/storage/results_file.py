"""The results file: HDF5 that is also netCDF-4 in ArviZ's layout. docs/results-file.md describes it."""

import io
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from dsgecli.errors import InputError, Place
from dsgecli.files import whole_or_nothing
from dsgecli.results.record import EstimationRecord, RunRecord
from dsgecli.results.result import BANDS, Result, Table
from dsgecli.storage.file_kind import is_hdf5
from dsgecli.storage.netcdf import GroupWriter, free_name, read_array, read_text, read_tree, storable
from dsgecli.storage.stored_draws import ARVIZ_GROUPS, read_data, read_draws, write_data, write_draws
from dsgecli.storage.stored_figures import read_figures, write_figures
from dsgecli.storage.trees import pack, unpack

FORMAT = "dsge results"
FORMAT_VERSION = 1


def write_run(path: Path, record: RunRecord) -> None:
    """The file appears whole or not at all; a failure of the disk is an OSError."""
    with whole_or_nothing(path) as draft, _PatientFile(draft, "w+") as stream:
        try:
            with h5py.File(stream, "w", libver=("v108", "v108"), track_order=True) as file:
                _write(file, record)
        finally:
            if stream.failure:
                raise stream.failure


class _PatientFile(io.FileIO):
    """Holds back a failure to write until HDF5 has closed the file, which it cannot do once a write fails."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        left = memoryview(data).cast("B")
        size = len(left)
        try:
            while left and not self.failure:
                left = left[super().write(left) :]
        except OSError as failure:
            self.failure = failure
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as failure:
            self.failure = self.failure or failure
            return 0


def _write(file: h5py.File, record: RunRecord) -> None:
    file.attrs.update(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        version=record.version,
        command=record.command,
        model_name=storable(record.model_name),
        seed=record.seed if record.seed < 2**63 else str(record.seed),
        options=pack(record.settings)[0],
    )
    run = GroupWriter(file, "run")
    run.text("model_text", record.model_text)
    estimations = []
    for prefix, estimation in zip(estimation_prefixes(record), record.estimations, strict=True):
        estimations.append(
            {
                "prefix": prefix,
                "statement": estimation.statement,
                "first_result": estimation.first_result,
                "problem": estimation.problem,
                "data": write_data(file, prefix, estimation.data),
                "draws": estimation.draws and write_draws(file, prefix, estimation.draws),
            }
        )
    results = [_write_result(file, name, result) for name, result in named_results(record)]
    write_figures(run, record.figures)
    run.tree("index", {"estimations": estimations, "results": results})


def estimation_prefixes(record: RunRecord) -> list[str]:
    """What begins the names of each estimation's groups: ArviZ looks for one posterior, with no prefix."""
    numbered = enumerate(record.estimations, start=1)
    return ["" if each is record.estimation else f"estimation_{number}_" for number, each in numbered]


def named_results(record: RunRecord) -> list[tuple[str, Result]]:
    """Each result with the name of its group: its key if it is the last of that key, else `KEY_1` and so on."""
    total, seen = Counter(result.key for result in record.results), Counter[str]()
    named: list[tuple[str, Result]] = []
    for result in record.results:
        if result.key.endswith(BANDS):
            named.append((named[-1][0] + BANDS, result))
            continue
        seen[result.key] += 1
        name = f"{result.key}_summary" if result.key in (*ARVIZ_GROUPS, "run") else result.key
        named.append((name if seen[result.key] == total[result.key] else f"{name}_{seen[result.key]}", result))
    return named


def _write_result(file: h5py.File, name: str, result: Result) -> dict[str, Any]:
    name = free_name(name, file)
    writer = GroupWriter(file, name)
    writer.group.attrs["facts"] = pack(result.facts)[0]
    for array in result.arrays.values():
        writer.dimensions(array.axes)
    return {
        "key": result.key,
        "group": name,
        "arrays": {label: writer.array(label, array) for label, array in result.arrays.items()},
        "tables": [[table.title, table.header, list(table.rows), table.notes] for table in result.tables],
    }


def read_run(path: Path) -> RunRecord:
    with _opened(path) as file:
        index = read_tree(file["run"], "index")
        return RunRecord(
            command=file.attrs["command"],
            model_name=file.attrs["model_name"],
            model_text=read_text(file["run/model_text"]),
            seed=int(file.attrs["seed"]),
            settings=unpack(file.attrs["options"]),
            results=tuple(_read_result(file[entry["group"]], entry) for entry in index["results"]),
            estimations=tuple(
                EstimationRecord(
                    entry["statement"],
                    entry["first_result"],
                    read_data(file, entry["prefix"], entry["data"]),
                    entry["problem"],
                    entry["draws"] and read_draws(file, entry["prefix"], entry["draws"]),
                )
                for entry in index["estimations"]
            ),
            version=file.attrs["version"],
            figures=read_figures(file["run"]),
        )


def _read_result(group: h5py.Group, entry: dict[str, Any]) -> Result:
    return Result(
        entry["key"],
        {label: read_array(group[name]) for label, name in entry["arrays"].items()},
        [Table(*table) for table in entry["tables"]],
        unpack(group.attrs["facts"]),
    )


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    place = Place(str(path))
    foreign = InputError(
        "not-a-results-file",
        "this is not a results file of dsge",
        place,
        help="`dsge run MODEL.mod` and `dsge estimate MODEL.mod` write one, named MODEL.h5",
    )
    if not is_hdf5(path):
        raise foreign
    try:
        # Given a path, HDF5 takes a lock, which some network disks lack. Told not to, it refuses a file that ArviZ or
        # xarray has open in this process with one. No lock is needed, as the file is never changed in place.
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            if str(file.attrs.get("format")) != FORMAT:
                raise foreign
            if (found := int(file.attrs["format_version"])) > FORMAT_VERSION:
                raise newer_format(place, found, FORMAT_VERSION, file.attrs.get("version"))
            yield file
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as failure:
        raise InputError(
            "damaged-results-file",
            "the results file is damaged or cut short",
            place,
            details=[str(failure)],
            help="copy it again, or run the model again",
        ) from failure


def newer_format(place: Place, found: int, known: int, writer: object) -> InputError:
    return InputError(
        "newer-format",
        f"dsge {writer} wrote this in format {found}, and this dsge reads formats up to {known}",
        place,
        help="upgrade with `pip install --upgrade dsgecli`",
    )
