"""Turns keywords into flags, and arrays into files that the program reads."""

from __future__ import annotations

import glob
import os
import sys
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _netcdf
from ._errors import UsageError
from ._files import StrPath
from ._program import Reply, execute

if TYPE_CHECKING:
    import xarray

Source: TypeAlias = "StrPath | Sequence[StrPath] | ArrayLike | Mapping[str, ArrayLike] | xarray.Dataset"
Flag: TypeAlias = "Source | None"

# These flags take arrays or files, and a list of files repeats them. For any other, a list is joined with commas.
DATA_FLAGS = frozenset(
    "ground excited second traces labels herald herald-ground herald-excited reference weights config".split()
)


class Call:
    """One command line. Its arrays are saved in `folder`."""

    def __init__(self, command: str, folder: Path, source: Source | None, flags: Mapping[str, Flag]) -> None:
        self._command = command
        self._folder = folder
        self._quiet = bool(flags.get("quiet"))
        self._flags: list[tuple[str, str]] = []
        self._paths: list[str] = []
        named = {key.rstrip("_").replace("_", "-"): value for key, value in flags.items() if value is not None}
        named.pop("quiet", None)
        if command in ("analyze", "classify"):
            named["quiet"] = False  # The table is needed, whatever a config says.
        # Run inside the folder, the program reports "ground.npy" and not a temporary path. The user's own files
        # may be relative to the working folder, so they rule that out.
        self._inside = not any(names_a_file(value) for value in (source, *named.values()))
        for name, value in named.items():
            self._flags += [(name, text) for text in self._texts(name, value)]
        if source is not None:
            self._add_source(source)

    def run(self, **paths: StrPath) -> Reply:
        """Run the command with further flags, which name files."""
        flags = self._flags + [(name, os.path.abspath(path)) for name, path in paths.items()]
        arguments = [self._command, *(f"--{name}={text}" for name, text in flags), "--", *self._paths]
        return execute(arguments, self._folder, inside=self._inside, quiet=self._quiet)

    def add_file(self, flag: str, name: str, content: bytes) -> None:
        (self._folder / name).write_bytes(content)
        self._flags.append((flag, self._reference(name)))

    def _add_source(self, source: Source) -> None:
        if paths := texts_in(source):
            self._paths = paths
        elif is_pair(source):
            self._flags.append(("traces", self._save("traces", source)))
        else:
            self._paths = [self._save("shots", source)]

    def _texts(self, name: str, value: Source) -> list[str]:
        if isinstance(value, (str, os.PathLike, bool, int, float, np.generic)):
            return [scalar_text(name, value)]
        if name not in DATA_FLAGS:
            return [",".join(scalar_text(name, item) for item in np.ravel(np.asarray(value, dtype=object)))]
        if name != "labels" and (texts := texts_in(value)):
            return [",".join(texts)] if is_pair(value) and name not in ("weights", "config") else texts
        if name == "weights" and isinstance(value, list) and all(isinstance(item, np.ndarray) for item in value):
            return [self._save(f"weights_{number}", item) for number, item in enumerate(value, 1)]
        return [self._save(name, value)]

    def _save(self, name: str, value: object) -> str:
        """Write data to a file, and give the text that selects it."""
        if (labelled := as_xarray(name, value)) is not None:
            _netcdf.write(self._folder / f"{name}.nc", labelled)
            return self._reference(f"{name}.nc")
        if is_pair(value):
            np.savez(self._folder / f"{name}.npz", I=as_array(name, value[0]), Q=as_array(name, value[1]))
            return self._reference(f"{name}.npz") + ":I,Q"
        if isinstance(value, Mapping):
            save_arrays(self._folder / f"{name}.npz", {str(key): as_array(key, item) for key, item in value.items()})
            return self._reference(f"{name}.npz")
        np.save(self._folder / f"{name}.npy", as_array(name, value), allow_pickle=False)
        return self._reference(f"{name}.npy")

    def _reference(self, name: str) -> str:
        return name if self._inside else str(self._folder / name)


def texts_in(value: object) -> list[str]:
    """The texts of a value that is a path or a selector, or a list of them. Other values have none."""
    items = value if isinstance(value, (list, tuple)) else [value]
    texts = [os.fspath(item) for item in items if isinstance(item, (str, os.PathLike))]
    return texts if len(texts) == len(items) else []


def names_a_file(value: object) -> bool:
    """Whether a value may be FILE, FILE:DATASET or a pattern. A doubt counts as yes."""
    for text in texts_in(value):
        file = text.partition(":")[0]
        if os.path.isabs(text) or os.path.exists(text) or glob.glob(file) or os.path.exists(file):
            return True
    return False


def is_pair(value: object) -> TypeGuard[tuple[object, object]]:
    """Whether a value is the tuple (I, Q), as arrays or as the names of datasets."""
    return isinstance(value, tuple) and len(value) == 2


def scalar_text(name: str, value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, (int, np.integer)):
        return str(value)
    if isinstance(value, (float, np.floating)):
        return str(value).removesuffix(".0")  # so that shots=1e5 is a count
    if isinstance(value, (str, os.PathLike)):
        return str(os.fspath(value))
    raise UsageError(f"{name} takes text, a number or a list of those, and got {type(value).__name__}")


def as_xarray(name: str, value: object) -> xarray.Dataset | None:
    # A value can come from xarray only once the user has imported it.
    if "xarray" not in sys.modules:
        return None
    import xarray

    if isinstance(value, xarray.DataArray):
        return value.to_dataset(name=name if value.name is None else value.name)
    return value if isinstance(value, xarray.Dataset) else None


def as_array(name: str, value: object) -> NDArray[np.generic]:
    if "pandas" in sys.modules:
        import pandas

        if isinstance(value, pandas.DataFrame):
            columns = [as_array(f"{name}[{label!r}]", column) for label, column in value.items()]
            return np.rec.fromarrays(columns, names=[str(label) for label in value.columns])
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        # The program drops a shot that holds a NaN, and says so.
        return np.asarray(np.ma.filled(value.astype(np.result_type(value.dtype, np.float32)), np.nan))
    try:
        array = np.asarray(value)
    except ValueError:
        raise UsageError(f"{name} has rows of different lengths: cut the shots to one length") from None
    if array.dtype.kind == "O" and array.size and all(isinstance(item, str) for item in array.flat):
        return array.astype(str)
    if array.dtype.hasobject:
        raise UsageError(f"{name} must be an array of numbers or a path, and this {type(value).__name__} is neither")
    if array.size == 0:
        raise UsageError(f"{name} is empty: its shape is {array.shape}")
    return array


def save_arrays(path: Path, arrays: Mapping[str, NDArray[np.generic]]) -> None:
    """Like np.savez, which cannot take the names of its own parameters."""
    with zipfile.ZipFile(path, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
