"""Saves the user's files, and reads the program's HDF5 without h5py."""

import os
import uuid
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import UsageError
from ._json import Node
from ._program import execute, workspace

StrPath: TypeAlias = str | os.PathLike[str]

# How HDF5, NumPy, netCDF and MATLAB files begin.
DATA_SIGNATURES = (b"\x89HDF", b"\x93NUMPY", b"PK\x03\x04", b"CDF", b"MATLAB")


def save(path: StrPath, content: bytes) -> None:
    """Write a file whole or not at all, and never over measured data."""
    target = Path(path).resolve()
    if target.is_file():
        with target.open("rb") as file:
            if file.read(8).startswith(DATA_SIGNATURES):
                raise UsageError(f"{path} may hold measured data: choose another name, or delete it first")
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".qreplay-{uuid.uuid4().hex}")
    try:
        temporary.write_bytes(content)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def read_hdf5(path: Path) -> tuple[dict[str, NDArray[np.generic]], dict[str, Node]]:
    """The arrays of a file that the program wrote, and its groups' attributes, each by path."""
    with workspace() as folder:
        copy = folder / "copy.npz"
        execute(["npz", f"--output={copy}", "--", str(path)], folder, quiet=True).check()
        with np.load(copy) as archive:
            groups = Node.parse(archive["groups.json"], "groups.json").members()
            return {name: archive[name] for name in archive.files if name != "groups.json"}, groups
