"""Write a night of calibrations and experiments whose readout phase steps twice, or check its populations.

    night.py write FOLDER
    night.py check POPULATIONS.csv
"""
import csv
import os
import sys
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np

EVENING = 1740859200
THERMAL = 0.02
SEPARATION = 3.5  # in units of the noise

# Each calibration's minute and phase.
CALIBRATIONS = {"cal1": (0, 0.0), "cal2": (180, 0.6), "cal3": (360, 1.2)}
# Each experiment's minute, phase, setting and curve. The phase steps just before ramsey, which is still nearer to cal2.
EXPERIMENTS: dict[str, tuple[int, float, str, Callable[[float], float]]] = {
    "rabi": (25, 0.0, "amplitude", lambda x: np.sin(1.5 * np.pi * x) ** 2),
    "t1": (200, 0.6, "delay", lambda x: np.exp(-3 * x)),
    "ramsey": (260, 1.2, "delay", lambda x: 0.5 + 0.5 * np.exp(-2 * x) * np.cos(20 * x)),
}


def excited(flipped: float) -> float:
    return THERMAL + flipped * (1 - 2 * THERMAL)


def write(folder: Path) -> None:
    rng = np.random.default_rng(1)

    def shots(flipped: float, phase: float, count: int) -> np.ndarray:
        signal = 4 + 1j * SEPARATION * (rng.random(count) < excited(flipped))
        return np.asarray(np.exp(1j * phase) * signal + rng.normal(size=count) + 1j * rng.normal(size=count))

    folder.mkdir()
    for name, (_, phase) in CALIBRATIONS.items():
        with h5py.File(folder / f"{name}.h5", "w") as out:
            out["ground"] = shots(0, phase, 5000)
            out["excited"] = shots(1, phase, 5000)
    for name, (_, phase, setting, curve) in EXPERIMENTS.items():
        with h5py.File(folder / f"{name}.h5", "w") as out:
            out[setting] = np.linspace(0, 1, 41)
            out[setting].make_scale(setting)
            out["shots"] = [shots(curve(x), phase, 1000) for x in out[setting]]
            out["shots"].dims[0].attach_scale(out[setting])
    for name, (minute, *_) in (CALIBRATIONS | EXPERIMENTS).items():
        os.utime(folder / f"{name}.h5", (EVENING + 60 * minute,) * 2)


def check(table: Path) -> None:
    rows = list(csv.DictReader(table.read_text().splitlines()))
    for name, (_, _, setting, curve) in EXPERIMENTS.items():
        own = [row for row in rows if Path(row["file"]).stem == name]
        truth = np.array([excited(curve(float(row[setting]))) for row in own])
        value, low, high = (np.array([float(row["population_excited" + end]) for row in own]) for end in ("", "_low", "_high"))
        assert len(own) == 41, (name, len(own))
        assert abs(np.mean(value - truth)) < 0.01, (name, np.mean(value - truth))
        assert np.mean((low <= truth) & (truth <= high)) > 0.85, (name, value - truth)


if __name__ == "__main__":
    {"write": write, "check": check}[sys.argv[1]](Path(sys.argv[2]))
