"""Classified shots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import UsageError
from ._files import StrPath, read_hdf5
from ._output import Output
from ._results import Populations
from ._table import Table, row, table

Value = TypeVar("Value", bound=np.generic)


@dataclass(frozen=True, eq=False)
class Series:
    """One qubit's shots in one input dataset at one sweep point, in input order. A dropped shot is 255, or NaN."""

    file: str
    dataset: str
    qubit: str
    point: int
    sweep: dict[str, float]
    outcome: NDArray[np.uint8] = field(repr=False)
    state: NDArray[np.uint8] = field(repr=False)
    log_odds: NDArray[np.float32] = field(repr=False)
    final_state: NDArray[np.uint8] | None = field(repr=False)
    """The state at the record's end, from the Bayes filter only."""


class Shots(Output):
    """What classify gave.

    Its arrays have the axes (file, qubit, sweep point, shot), less those of the first three that have one entry.
    The shots of several datasets follow one another.
    """

    series: tuple[Series, ...]

    def __init__(self, folder: Path, printed: str = "") -> None:
        super().__init__(folder, printed)
        self.series = read_series(folder / "shots.h5")

    @cached_property
    def outcome(self) -> NDArray[np.uint8]:
        """The state that the filter chose: 0 ground, 1 excited, 2 second; 255 for a dropped shot."""
        return self._arranged([series.outcome for series in self.series])

    @cached_property
    def state(self) -> NDArray[np.uint8]:
        """The outcome, but 2 for a shot flagged as leaked."""
        return self._arranged([series.state for series in self.series])

    @cached_property
    def log_odds(self) -> NDArray[np.float32]:
        """The natural log of the likelihood ratio, excited over ground, of the state when the record starts."""
        return self._arranged([series.log_odds for series in self.series])

    @cached_property
    def final_state(self) -> NDArray[np.uint8]:
        """The state at the record's end."""
        parts = [series.final_state for series in self.series if series.final_state is not None]
        if len(parts) < len(self.series):
            raise UsageError('only the Bayes filter gives the final state: classify with filter="bayes"')
        return self._arranged(parts)

    @property
    def population(self) -> Populations:
        """The only result's populations when the record starts, from the shots' likelihoods."""
        return self.result().population

    @property
    def corrected_population(self) -> Populations:
        """The only result's counts, corrected by the inverse of the confusion matrix."""
        return self.result().corrected_population

    @property
    def joint_counts(self) -> dict[str, int]:
        """The shots of each bit string, for qubits read together at one sweep point of one file."""
        if len({(result.file, *result.sweep.items()) for result in self.results}) > 1:
            raise UsageError("there are several files or sweep points: use the joint_counts of each of .results")
        return next((result.joint_counts for result in self.results if result.joint_counts), {})

    def table(self) -> Table:
        """A row of populations for each result: a DataFrame, or without pandas a NumPy record array."""
        rows = []
        for result in self.results:
            estimates = {
                prefix + state: estimate
                for prefix, shares in (("", result.population), ("corrected_", result.corrected_population))
                for state, estimate in (
                    ("ground", shares.ground),
                    ("excited", shares.excited),
                    ("second", shares.second),
                )
            }
            rows.append(row(result, {"shots": sum(result.shots.values())}, estimates))
        return table(rows)

    def _arranged(self, parts: Sequence[NDArray[Value]]) -> NDArray[Value]:
        cells: dict[tuple[str, str, int], list[NDArray[Value]]] = {}
        for series, part in zip(self.series, parts, strict=True):
            cells.setdefault((series.file, series.qubit, series.point), []).append(part)
        files = list(dict.fromkeys(series.file for series in self.series))
        qubits = list(dict.fromkeys(series.qubit for series in self.series))
        points = sorted({series.point for series in self.series})
        grid = [cells.get((file, qubit, point), []) for file in files for qubit in qubits for point in points]
        if len({sum(len(part) for part in cell) for cell in grid}) != 1:
            raise UsageError("the files, qubits or sweep points differ in their numbers of shots: use .series")
        shape = [len(axis) for axis in (files, qubits, points) if len(axis) > 1]
        return np.concatenate([part for cell in grid for part in cell]).reshape(*shape, -1)


def read_series(path: Path) -> tuple[Series, ...]:
    arrays, groups = read_hdf5(path)
    found = []
    for name in sorted((name for name in groups if groups[name]["index"]), key=lambda n: groups[n]["index"].count()):
        group = groups[name]
        state = arrays[f"{name}/state"]
        final_state = arrays.get(f"{name}/final_state")
        swept = {key: value for key, value in group.members().items() if key.startswith("sweep_")}
        series = Series(
            file=group["file"].text(),
            dataset=group["dataset"].text(),
            qubit=group["qubit"].text(),
            point=group["point"].count(),
            sweep={key.removeprefix("sweep_"): value.number() for key, value in swept.items()},
            outcome=arrays.get(f"{name}/outcome", state).view(np.uint8),  # Version 0.1 stored only the state.
            state=state.view(np.uint8),
            log_odds=arrays[f"{name}/log_odds"].view(np.float32),
            final_state=None if final_state is None else final_state.view(np.uint8),
        )
        found.append(series)
    return tuple(found)


def load_shots(folder: StrPath) -> Shots:
    """Read the output folder of an earlier classify, from Python or from the command."""
    return Shots(Path(folder))
