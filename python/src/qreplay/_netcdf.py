"""Writes an xarray Dataset as netCDF classic (CDF-5), which keeps its dimensions, coordinates and attributes.

xarray's own writers need further libraries, and refuse complex numbers.
"""

from __future__ import annotations

import struct
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ._errors import UsageError

if TYPE_CHECKING:
    import xarray

# The format's tags for its three lists, and its codes for types.
DIMENSIONS = 10
VARIABLES = 11
ATTRIBUTES = 12
TYPES = {"i1": 1, "S1": 2, "i2": 3, "i4": 4, "f4": 5, "f8": 6, "u1": 7, "u2": 8, "u4": 9, "i8": 10, "u8": 11}

ALIGNMENT = 4
# Values are turned big-endian this many at a time.
BLOCK_VALUES = 1 << 18


@dataclass(frozen=True)
class Variable:
    name: str
    dimensions: tuple[str, ...]
    values: NDArray[np.generic]
    attributes: Mapping[Hashable, object]


def write(path: Path, dataset: xarray.Dataset) -> None:
    variables = [storable(str(name), dataset[name], dataset) for name in dataset.variables]
    start = len(header(variables, dataset.attrs, 0))
    with path.open("wb") as file:
        file.write(header(variables, dataset.attrs, start))
        for variable in variables:
            blocks = np.nditer(
                variable.values,
                flags=["external_loop", "buffered"],
                op_dtypes=[variable.values.dtype.newbyteorder(">")],
                buffersize=BLOCK_VALUES,
                order="C",
            )
            for block in blocks:
                file.write(np.asarray(block).tobytes())
            file.write(padding(variable.values.nbytes))


def storable(name: str, array: xarray.DataArray, dataset: xarray.Dataset) -> Variable:
    """Recast a variable in the types that the format has."""
    values = np.asarray(array.values)
    dimensions = tuple(str(dimension) for dimension in array.dims)
    attributes: dict[Hashable, object] = dict(array.attrs)
    if values.size == 0:
        raise UsageError(f"the variable {name} is empty: its shape is {values.shape}")
    if name in dataset.data_vars and (others := [str(c) for c in array.coords if c not in array.dims]):
        attributes["coordinates"] = " ".join(others)
    match values.dtype.kind:
        case "c":
            values = values[..., np.newaxis].view(values.real.dtype)
            dimensions += ("iq",)
        case "b":
            values = values.astype(np.int8)
        case "f" if type_name(values) not in TYPES:
            values = values.astype(np.float64)
        case "m":
            values = values / np.timedelta64(1, "s")
            attributes["units"] = "s"
        case "M":
            values = (values - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
            attributes["units"] = "seconds since 1970-01-01"
        case "O" | "S" | "U" | "T":
            texts = [item if isinstance(item, bytes) else str(item).encode() for item in values.flat]
            values = np.array(texts).view("S1").reshape(*values.shape, -1)
            dimensions += (f"string{values.shape[-1]}",)
    if type_name(values) not in TYPES:
        raise UsageError(f"the variable {name} holds {values.dtype}: give each field a variable of its own")
    return Variable(name, dimensions, values, attributes)


def header(variables: Sequence[Variable], attributes: Mapping[Hashable, object], start: int) -> bytes:
    """The file's header, for values that begin at the offset `start`."""
    sizes: dict[str, int] = {}
    for variable in variables:
        for dimension, size in zip(variable.dimensions, variable.values.shape, strict=True):
            if sizes.setdefault(dimension, size) != size:
                raise UsageError(f"the dimension {dimension} is needed for the parts of {variable.name}: rename it")
    entries = []
    for variable in variables:
        size = variable.values.nbytes + len(padding(variable.values.nbytes))
        indices = [list(sizes).index(dimension) for dimension in variable.dimensions]
        entry = text(variable.name) + counts(len(indices), *indices) + attribute_list(variable.attributes)
        entries.append(entry + type_code(variable.values) + counts(size, start))
        start += size
    dimensions = tagged(DIMENSIONS, [text(name) + counts(size) for name, size in sizes.items()])
    return b"CDF\x05" + counts(0) + dimensions + attribute_list(attributes) + tagged(VARIABLES, entries)


def attribute_list(attributes: Mapping[Hashable, object]) -> bytes:
    entries = []
    for name, value in attributes.items():
        values = attribute_values(value)
        content = values.astype(values.dtype.newbyteorder(">")).tobytes()
        entries.append(text(str(name)) + type_code(values) + counts(values.size) + content + padding(len(content)))
    return tagged(ATTRIBUTES, entries)


def attribute_values(value: object) -> NDArray[np.generic]:
    """Numbers stay numbers, and anything else becomes its text."""
    if isinstance(value, (list, tuple)) and not all(isinstance(item, (int, float, np.number)) for item in value):
        value = ",".join(str(item) for item in value)
    values = np.ravel(np.asarray(value))
    if values.dtype.kind in "iuf" and type_name(values) in TYPES:
        return values
    return np.frombuffer(value if isinstance(value, bytes) else str(value).encode(), "S1")


def tagged(tag: int, entries: Sequence[bytes]) -> bytes:
    return struct.pack(">i", tag if entries else 0) + counts(len(entries)) + b"".join(entries)


def text(name: str) -> bytes:
    content = name.encode()
    return counts(len(content)) + content + padding(len(content))


def counts(*numbers: int) -> bytes:
    return struct.pack(f">{len(numbers)}q", *numbers)


def padding(size: int) -> bytes:
    return bytes(-size % ALIGNMENT)


def type_name(values: NDArray[np.generic]) -> str:
    return f"{values.dtype.kind}{values.dtype.itemsize}"


def type_code(values: NDArray[np.generic]) -> bytes:
    return struct.pack(">i", TYPES[type_name(values)])
