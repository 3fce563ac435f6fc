"""simulate."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._arguments import Call, Flag
from ._errors import UsageError
from ._files import StrPath, read_hdf5
from ._json import Json, Node
from ._program import workspace


class Simulation:
    """A synthetic run. Its arrays are as a digitizer stores them: in most scenes (shot, time, I and Q)."""

    truth: dict[str, Json]
    """The true parameters."""
    dt: float

    def __init__(self, file: Path) -> None:
        self._file = file.absolute()
        truth = Node.parse(file.with_suffix(".truth.json").read_bytes(), "the truth")
        self.truth = truth.object()
        self.dt = truth["dt_s"].number()

    @cached_property
    def arrays(self) -> dict[str, NDArray[np.generic]]:
        """Every dataset of the run, by name."""
        return read_hdf5(self._file)[0]

    @property
    def ground(self) -> NDArray[np.generic]:
        return self._array("ground")

    @property
    def excited(self) -> NDArray[np.generic]:
        return self._array("excited")

    def _array(self, name: str) -> NDArray[np.generic]:
        if name not in self.arrays:
            raise UsageError(f"this scene does not keep its states apart: .arrays holds {', '.join(self.arrays)}")
        return self.arrays[name]


def simulate(output: StrPath | None = None, **flags: Flag) -> Simulation:
    """Make a run with a known truth, as in simulate(scene="transmon", shots=5000). `output` keeps it as HDF5."""
    with workspace() as folder:
        file = folder / "run.h5" if output is None else Path(output)
        Call("simulate", folder, None, flags).run(output=file).check()
        simulation = Simulation(file)
        if output is None:
            _ = simulation.arrays  # The file is about to be removed.
    return simulation
