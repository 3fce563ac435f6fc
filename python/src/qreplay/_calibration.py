"""A calibration, and what can be done with it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ._arguments import Call, Flag, Source, is_pair
from ._errors import QreplayError
from ._files import StrPath, save
from ._json import Json, Node
from ._output import require_output
from ._program import workspace
from ._shots import Shots

FILE_NAME = "calibration.json"
FEW_SHOTS = 16


@dataclass(frozen=True, eq=False)
class Weights:
    """A linear filter on the recording's own samples: (I*i + Q*q).sum() > threshold means excited."""

    i: NDArray[np.float64]
    q: NDArray[np.float64]
    threshold: float
    dt: float | None


@dataclass(frozen=True, repr=False)
class Export:
    """An exported file. The keys of one that is JSON can be looked up, as in export["threshold"]."""

    content: bytes
    description: str
    """What the file holds and costs in fidelity, and how to set the controller."""

    @property
    def json(self) -> dict[str, Json]:
        return Node.parse(self.content, "this export").object()

    def __getitem__(self, key: str) -> Json:
        return self.json[key]

    def __repr__(self) -> str:
        return self.description


@dataclass(frozen=True)
class Calibration:
    """The fitted model and filters of every qubit and sweep point of one file."""

    content: bytes = field(repr=False)

    @staticmethod
    def load(path: StrPath) -> Calibration:
        """Read a calibration.json, or the one in an output folder of analyze."""
        file = Path(path, FILE_NAME) if Path(path).is_dir() else Path(path)
        with file.open("rb") as stream:
            start = stream.read(1024)
            content = start + stream.read() if b"{" in start and b"\0" not in start else b"null"
        if not Node.parse(content, str(file))["calibrations"]:
            raise QreplayError(f"{file} is not a calibration: give the {FILE_NAME} that analyze wrote")
        return Calibration(content)

    def save(self, path: StrPath) -> None:
        """Write the calibration as the file that the command takes."""
        save(path, self.content)

    def classify(self, source: Source | None = None, /, *, output: StrPath | None = None, **flags: Flag) -> Shots:
        """Give each shot a state. See `qreplay.classify`."""
        return classify(source, calibration=self, output=output, **flags)

    def export(self, to: str, output: StrPath | None = None, **flags: Flag) -> Export:
        """Make weights and a threshold for opx, shfqa, qblox or qick, or as json, csv or npy. `output` saves them."""
        with workspace() as folder:
            self.save(folder / FILE_NAME)
            file = folder / "weights" if output is None else Path(output)
            reply = Call("export", folder, folder / FILE_NAME, {"to": to, **flags}).run(output=file)
            reply.check()
            printed = reply.stdout.replace(str(folder / "weights"), "memory")
            return Export(file.read_bytes(), f"{reply.messages}\n{printed}".strip())

    def weights(self, filter: str | None = None, **flags: Flag) -> Weights:
        """A linear filter as arrays, by default the optimal one. `qubit` and `point` choose among several."""
        file = Node(self.export("json", None, filter=filter, **flags).json)
        return Weights(
            i=np.array(file["i"].value, dtype=np.float64),
            q=np.array(file["q"].value, dtype=np.float64),
            threshold=file["threshold"].number(),
            dt=file["dt_s"].optional_number(),
        )


def classify(
    source: Source | None = None,
    /,
    *,
    calibration: Calibration | StrPath | None = None,
    output: StrPath | None = None,
    **flags: Flag,
) -> Shots:
    """Give each shot a state and log-odds, and estimate the populations.

    The shots and flags are given as for `analyze`. `calibration` is an object, a file or a folder of several;
    a sweep with `cal_points` needs none. `filter` is by default the calibration's best. An array has no sample
    period of its own, so without `dt` it takes that of a calibration object.
    """
    with workspace() as folder:
        if isinstance(calibration, Calibration):
            flags = with_record_of(calibration, source, flags)
            call = Call("classify", folder, source, flags)
            call.add_file("calibration", FILE_NAME, calibration.content)
        else:
            call = Call("classify", folder, source, {"calibration": calibration, **flags})
        written = folder / "output" if output is None else Path(output)
        reply = call.run(output=written)
        require_output(reply)
        shots = Shots(written, reply.stdout)
    shots._announce(reply)
    return shots


def with_record_of(calibration: Calibration, source: Source | None, flags: Mapping[str, Flag]) -> dict[str, Flag]:
    """Add what bare arrays cannot say for themselves, where the calibration is of traces: their period and axes."""
    given = [value for value in (source, flags.get("traces"), flags.get("ground")) if value is not None]
    arrays = [array for value in given if isinstance(array := value[0] if is_pair(value) else value, np.ndarray)]
    period = sample_period(calibration)
    completed = dict(flags)
    if not arrays or len(arrays) < len(given) or period is None or flags.get("config") is not None:
        return completed
    if flags.get("dt") is None:
        completed["dt"] = period
    # A few shots could otherwise pass for states, channels or one long row of integrated shots.
    shape = arrays[0].shape
    if flags.get("axes") is None and flags.get("record_length") is None and shape and shape[0] <= FEW_SHOTS:
        if len(shape) == 2:
            completed["axes"] = "shot,time"
        elif len(shape) == 3 and shape[2] == 2:
            completed["axes"] = "shot,time,iq"
    return completed


def sample_period(calibration: Calibration) -> float | None:
    """The period that all the calibration's entries share, if they have one."""
    entries = Node.parse(calibration.content, "the calibration")["calibrations"].elements()
    periods = {entry["dt_s"].optional_number() or None for entry in entries}
    return periods.pop() if len(periods) == 1 else None
