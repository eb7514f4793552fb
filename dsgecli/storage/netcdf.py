"""Labelled arrays in an HDF5 group, by the conventions that make it netCDF-4."""

import math
import re
import zlib
from collections.abc import Container, Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from dsgecli.results.result import Array, Axis
from dsgecli.storage.trees import pack, unpack

_LARGEST_CHUNK = 2**22
# netCDF knows a dimension that has no labels by these exact words.
_BARE_DIMENSION = "This is a netCDF dimension but not a netCDF variable."


def free_name(name: str, taken: Container[str]) -> str:
    """The nearest name that netCDF allows and that is not taken."""
    name = re.sub(r"[^ -~]|^\W| $", "_", name.replace("/", ".")[:200], flags=re.ASCII) or "_"
    while name in taken:
        name += "_"
    return name


def storable(text: str) -> str:
    """HDF5's text is UTF-8 with no zero byte."""
    return text.replace("\0", " ").encode(errors="replace").decode()


def _chunk(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The whole array, unless it is very large."""
    chunk = list(shape)
    while math.prod(chunk) > _LARGEST_CHUNK:
        longest = chunk.index(max(chunk))
        chunk[longest] = -(-chunk[longest] // 2)
    return tuple(chunk)


def _checksum(values: NDArray[Any]) -> int:
    if values.dtype == object:
        return zlib.crc32("\0".join(values.ravel().tolist()).encode())
    return zlib.crc32(values.tobytes())


class GroupWriter:
    """A variable keeps its true name in `long_name`, since its own may have had to give way."""

    def __init__(self, parent: h5py.Group, name: str) -> None:
        self.group = parent.create_group(name, track_order=True)
        self._dimensions: dict[tuple[Axis, int], h5py.Dataset] = {}

    def variable(self, name: str, values: NDArray[Any], dimensions: Sequence[h5py.Dataset]) -> h5py.Dataset:
        flags = values.dtype == np.bool_
        stored = values.view(np.int8) if flags else values
        # HDF5's own checksum needs chunks of numbers. Text and single numbers get one in an attribute.
        is_chunked = bool(values.ndim and values.size) and values.dtype != object
        layout = {"fletcher32": True, "chunks": _chunk(values.shape)} if is_chunked else {}
        dataset = self.group.create_dataset(free_name(name, self.group), data=stored, track_order=True, **layout)
        if not is_chunked:
            dataset.attrs["crc32"] = np.uint32(_checksum(stored))
        dataset.attrs["long_name"] = storable(name)
        if flags:
            dataset.attrs["dtype"] = "bool"
        for index, dimension in enumerate(dimensions):
            dataset.dims[index].attach_scale(dimension)
        return dataset

    def coordinate(self, name: str, labels: NDArray[Any]) -> h5py.Dataset:
        dataset = self.variable(name, labels, ())
        dataset.make_scale(dataset.name.rpartition("/")[2])
        return dataset

    def text(self, name: str, text: str) -> None:
        self.variable(name, np.array(storable(text), dtype=h5py.string_dtype()), ())

    def dimensions(self, axes: Sequence[Axis]) -> list[h5py.Dataset]:
        """Arrays share an axis, but one that has it twice needs a second dimension."""
        keys = [(axis, axes[:index].count(axis)) for index, axis in enumerate(axes)]
        for key in keys:
            if key not in self._dimensions:
                axis = key[0]
                if all(isinstance(label, str) for label in axis.labels):
                    labels = np.array([storable(str(label)) for label in axis.labels], h5py.string_dtype())
                else:
                    labels = np.array(axis.labels)
                self._dimensions[key] = self.coordinate(axis.name, labels)
                self._dimensions[key].attrs["ordered"] = np.int8(axis.ordered)
        return [self._dimensions[key] for key in keys]

    def array(self, name: str, array: Array) -> str:
        """Write a labelled array, and return the name that it got."""
        dataset = self.variable(name, array.values, self.dimensions(array.axes))
        return str(dataset.name.rpartition("/")[2])

    def tree(self, name: str, tree: Any) -> None:
        text, arrays = pack(tree)
        self.text(name, text)
        for number, values in enumerate(arrays):
            dimensions = []
            for index, length in enumerate(values.shape):
                bare = self.group.create_dataset(f"{name}_{number}_dim_{index}", (length,), "f4")
                bare.make_scale(f"{_BARE_DIMENSION}{length:10d}")
                dimensions.append(bare)
            self.variable(f"{name}_{number}", values, dimensions)


def read_values(dataset: h5py.Dataset) -> NDArray[Any]:
    """Raises OSError, with the dataset's name, if it fails its checksum. Older files have none."""
    try:
        is_text = h5py.check_string_dtype(dataset.dtype)
        values = np.asarray(dataset.asstr()[()], dtype=object) if is_text else np.asarray(dataset[()])
        is_whole = "crc32" not in dataset.attrs or dataset.attrs["crc32"] == _checksum(values)
    except (OSError, UnicodeDecodeError):
        is_whole = False
    if not is_whole:
        raise OSError(f"`{dataset.name.lstrip('/')}` is not as it was written")
    return values.astype(np.bool_) if dataset.attrs.get("dtype") == "bool" else values


def read_text(dataset: h5py.Dataset) -> str:
    return str(read_values(dataset).item())


def read_axis(dataset: h5py.Dataset) -> Axis:
    return Axis(dataset.attrs["long_name"], tuple(read_values(dataset).tolist()), bool(dataset.attrs["ordered"]))


def read_array(dataset: h5py.Dataset) -> Array:
    return Array(read_values(dataset), tuple(read_axis(dimension[0]) for dimension in dataset.dims))


def read_tree(group: h5py.Group, name: str) -> Any:
    return unpack(read_text(group[name]), lambda number: read_values(group[f"{name}_{number}"]))
