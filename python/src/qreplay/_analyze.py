"""analyze and inspect."""

from __future__ import annotations

from pathlib import Path

from ._arguments import Call, Flag, Source
from ._calibration import FILE_NAME, Calibration
from ._errors import UsageError
from ._files import StrPath
from ._json import Node
from ._output import Output, require_output
from ._program import workspace
from ._results import Estimate, FilterScore
from ._table import Table, row, table


class Run(Output):
    """What analyze gave. Figures such as `t1` are those of its only result; `result()` chooses among several."""

    calibrations: dict[str, Calibration]
    """One for each file."""

    def __init__(self, folder: Path, printed: str = "") -> None:
        super().__init__(folder, printed)
        paths = {result.file: folder / Node(result.json)["report"].text() / FILE_NAME for result in self.results}
        self.calibrations = {file: Calibration(path.read_bytes()) for file, path in paths.items() if path.is_file()}

    @property
    def calibration(self) -> Calibration:
        """The only file's calibration."""
        if len(self.calibrations) != 1:
            raise UsageError(f"this run has {len(self.calibrations)} calibrations: choose one from .calibrations")
        return next(iter(self.calibrations.values()))

    @property
    def filters(self) -> dict[str, FilterScore]:
        return self.result().filters

    @property
    def best(self) -> str:
        return self.result().best

    @property
    def t1(self) -> Estimate:
        """The qubit's lifetime under the readout drive, in seconds."""
        return self.result().t1

    @property
    def snr(self) -> Estimate:
        """The signal-to-noise ratio gathered in one T1."""
        return self.result().snr

    @property
    def thermal_population(self) -> Estimate:
        return self.result().thermal_population

    def table(self) -> Table:
        """A row for each result and filter: a DataFrame, or without pandas a NumPy record array."""
        rows = []
        for result in self.results:
            for name, score in result.filters.items():
                estimates = {
                    "fidelity": score.fidelity,
                    "assignment_fidelity": score.assignment_fidelity,
                    "snr": result.snr,
                    "t1_s": result.t1,
                }
                rows.append(row(result, {"filter": name, "best": name == result.best}, estimates))
        return table(rows)


def analyze(source: Source | None = None, /, *, output: StrPath | None = None, **flags: Flag) -> Run:
    """Calibrate, fit every filter, and score each on shots that it has not seen.

    The shots are `source` (a path, a list of paths, an array, a dict of arrays or an xarray Dataset), or `ground`,
    `excited` and `second`, or `traces` with `labels` or `sequence`. An array is (shot, time) or (shot,), and complex,
    real, with a last axis of I and Q, or a tuple (I, Q); `axes` states any other order.

    Every flag of `qreplay analyze` is a keyword, such as dt=8e-9, t1="40us", if_=50e6 or track_drift=True.
    `output` keeps the command's files in a folder, and `quiet` hides the progress.
    """
    with workspace() as folder:
        written = folder / "output" if output is None else Path(output)
        reply = Call("analyze", folder, source, flags).run(output=written)
        require_output(reply)
        run = Run(written, reply.stdout)
    run._announce(reply)
    return run


def load(folder: StrPath) -> Run:
    """Read the output folder of an earlier analyze, from Python or from the command."""
    return Run(Path(folder))


def inspect(source: Source | None = None, /, **flags: Flag) -> str:
    """Say what the shots' file holds, and how `analyze` would read it."""
    with workspace() as folder:
        reply = Call("inspect", folder, source, flags).run()
    if not reply.stdout:
        reply.check()
    return f"{reply.stdout}{reply.messages}".rstrip()
