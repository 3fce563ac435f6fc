"""Writes a folder of runs of integrated shots, of any number of qubits and sweep points."""

import argparse
from pathlib import Path

import h5py
import numpy as np

EXCITED_SHARE = {"ground": 0.02, "excited": 0.99}  # of each preparation
T1_IN_RECORDS = 25
SEPARATIONS = (2.0, 7.0)  # in σ, at the ends of a sweep


def write(path: Path, rng: np.random.Generator, qubits: int, points: int, shots: int) -> None:
    separation = np.linspace(*SEPARATIONS, points) if points > 1 else np.mean(SEPARATIONS, keepdims=True)
    sizes = {"qubit": qubits, "sweep": points, "shot": shots}
    shape = tuple(sizes.values())
    with h5py.File(path, "w") as run:
        if points > 1:
            run["amplitude"] = separation
        for name, share in EXCITED_SHARE.items():
            lifetime = np.where(rng.random(shape) < share, rng.exponential(T1_IN_RECORDS, shape), 0)
            values = rng.standard_normal((*shape, 2), np.float32)
            values[..., 0] += separation[:, None] * lifetime.clip(max=1)
            run[name] = values.squeeze()
            run[name].attrs["axes"] = ",".join([axis for axis, size in sizes.items() if size > 1] + ["iq"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for count in ("files", "qubits", "points", "shots"):
        parser.add_argument(count, type=int)
    args = parser.parse_args()
    rng = np.random.default_rng(1)
    args.folder.mkdir()
    for number in range(args.files):
        write(args.folder / f"run{number}.h5", rng, args.qubits, args.points, args.shots)


if __name__ == "__main__":
    main()
