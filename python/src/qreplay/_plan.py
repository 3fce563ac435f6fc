"""plan."""

from __future__ import annotations

from dataclasses import dataclass, field

from ._arguments import Call, Flag
from ._calibration import FILE_NAME, Calibration
from ._files import StrPath
from ._json import Json, Node
from ._program import workspace


@dataclass(frozen=True)
class PlannedFilter:
    """What a filter would reach. A figure that the question does not involve is None."""

    fidelity: float
    assignment_fidelity: float
    snr: float | None
    window_t1: float | None
    """The best window, in units of T1."""
    window: float | None
    """The same in seconds, where T1 is given."""
    unchanged_fidelity: float | None
    """From a calibration: the fidelity before the change."""


@dataclass(frozen=True)
class Plan:
    filters: dict[str, PlannedFilter]
    latching_arm_t1: float | None
    rows: tuple[Plan, ...]
    """With table=True: a plan for each fidelity of the paper's Table I."""
    json: dict[str, Json] = field(repr=False)

    @staticmethod
    def _read(node: Node) -> Plan:
        filters = {
            name: PlannedFilter(
                fidelity=planned["fidelity"].number(),
                assignment_fidelity=planned["assignment_fidelity"].number(),
                snr=planned["snr"].optional_number(),
                window_t1=planned["window_t1"].optional_number(),
                window=planned["window_s"].optional_number(),
                unchanged_fidelity=planned["unchanged_fidelity"].optional_number(),
            )
            for name, planned in node["filters"].members().items()
        }
        rows = tuple(Plan._read(row) for row in node["rows"].elements())
        return Plan(filters, node["latching_arm_t1"].optional_number(), rows, node.object())


def plan(*, calibration: Calibration | StrPath | None = None, output: StrPath | None = None, **flags: Flag) -> Plan:
    """Say what an `snr` allows, what a `fidelity` needs, or what a change would do to a `calibration`.

    The changes are `t1`, `snr_gain` and `window`. `output` is a folder for a report with curves.
    """
    with workspace() as folder:
        if isinstance(calibration, Calibration):
            calibration.save(folder / FILE_NAME)
            calibration = folder / FILE_NAME
        call = Call("plan", folder, None, {"calibration": calibration, **flags, "json": True})
        reply = call.run() if output is None else call.run(output=output)
    reply.check()
    return Plan._read(Node.parse(reply.stdout, "the plan"))
