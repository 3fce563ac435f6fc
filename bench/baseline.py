"""The baseline: what a careful lab notebook does with h5py, NumPy and scikit-learn.

Each job reads /ground and /excited from HDF5 files, and prints the fidelity 1 - P(0|1) - P(1|0) of its filters as JSON.

  matched   Streams traces of any size, and fits and applies one matched filter.
  mixture   Fits two Gaussians to the integrated shots of each sweep point, and gives the best point.
  compare   Scores the usual classifiers on held-out shots, in two folds.
"""

import argparse
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Score = Callable[[Floats], Floats]

BLOCK_BYTES = 2 << 20  # of float32 shots, which then stay in the processor's cache
WINDOW_STEPS = 40  # the places where a window may start or end
FEATURE_BINS = 50  # the least number of bins that the learned classifiers see
CARRIER_BIN = 16  # samples that are averaged after demodulation


@dataclass(frozen=True)
class States:
    """The shots, or the scores, of the two preparations."""

    ground: Floats
    excited: Floats

    def map(self, change: Score) -> "States":
        return States(change(self.ground), change(self.excited))

    def stacked(self) -> tuple[Floats, NDArray[np.bool_]]:
        """All shots, and whether each was prepared excited."""
        shots = np.concatenate([self.ground, self.excited])
        return shots, np.arange(len(shots)) >= len(self.ground)


def fidelity(scores: States, threshold: float) -> float:
    return float(np.mean(scores.excited > threshold) - np.mean(scores.ground > threshold))


def best_threshold(scores: States) -> float:
    """The threshold at which the two cumulative distributions lie farthest apart."""
    ground = np.sort(scores.ground)
    excited = np.sort(scores.excited)
    ground_below = np.arange(1, len(ground) + 1) / len(ground)
    excited_below = np.searchsorted(excited, ground, side="right") / len(excited)
    return float(ground[np.argmax(ground_below - excited_below)])


def best_fidelity(scores: States) -> float:
    return fidelity(scores, best_threshold(scores))


def stream(dataset: h5py.Dataset) -> Iterator[Floats]:
    """The shots in blocks of float32 rows."""
    values = dataset.size // len(dataset)
    step = dataset.chunks[0] if dataset.chunks else 1
    step *= max(1, BLOCK_BYTES // (4 * values * step))
    for first in range(0, len(dataset), step):
        yield dataset[first : first + step].reshape(-1, values).astype(np.float32)


def matched(run: h5py.File) -> dict[str, float]:
    def mean(dataset: h5py.Dataset) -> Floats:
        # BLAS sums a block several times as fast as ndarray.sum does.
        sums = [np.full(len(block), 1 / len(dataset), np.float32) @ block for block in stream(dataset)]
        return np.asarray(np.sum(sums, axis=0))

    def scores(dataset: h5py.Dataset) -> Floats:
        return np.concatenate([block @ kernel for block in stream(dataset)])

    kernel = mean(run["excited"]) - mean(run["ground"])
    return {"matched": best_fidelity(States(scores(run["ground"]), scores(run["excited"])))}


def mixture(run: h5py.File) -> dict[str, float]:
    """Takes datasets whose last axes are (shot, I/Q)."""
    from sklearn.mixture import GaussianMixture  # A job pays only for the imports that it needs.

    def points(name: str) -> Floats:
        return np.reshape(run[name][:], (-1, *run[name].shape[-2:]))

    best = -1.0
    for shots in map(States, points("ground"), points("excited")):
        centres = [shots.ground.mean(axis=0), shots.excited.mean(axis=0)]
        model = GaussianMixture(n_components=2, means_init=centres, random_state=0).fit(shots.stacked()[0])
        best = max(best, fidelity(shots.map(model.predict), 0.5))
    return {"mixture": best}


def binned(shots: Floats, width: int) -> Floats:
    """Averages (shot, time, channel) over whole bins."""
    bins = shots.shape[1] // width
    return np.asarray(shots[:, : bins * width].reshape(len(shots), bins, width, -1).mean(axis=2))


def baseband(dataset: h5py.Dataset, cycles_per_sample: float, reference: bool) -> Floats:
    """The shots as (shot, time, channel), with any carrier taken off."""
    shots: Floats = dataset[:].astype(np.float32).reshape(*dataset.shape[:2], -1)
    if cycles_per_sample == 0:
        return shots
    shots -= shots.mean(axis=(0, 1))
    oscillator = np.exp(-2j * np.pi * cycles_per_sample * np.arange(shots.shape[1])).astype(np.complex64)
    signal = shots[..., 0] * oscillator
    if reference:
        signal *= np.exp(-1j * np.angle(shots[..., 1] @ oscillator))[:, None]
    elif shots.shape[2] == 2:
        signal += 1j * shots[..., 1] * oscillator
    return binned(np.stack([signal.real, signal.imag], axis=2), CARRIER_BIN)


def fit_window(train: States, boxcar: bool) -> Score:
    """The matched filter, or the boxcar, over the window that does best on the training shots."""
    contrast = train.excited.mean(axis=0) - train.ground.mean(axis=0)
    edges = np.unique(np.linspace(0, len(contrast), WINDOW_STEPS + 1).astype(int))

    def running_sums(shots: Floats) -> Floats:
        """The weighted sum up to each edge, as (edge, shot, channel)."""
        steps = np.add.reduceat(shots if boxcar else shots * contrast, edges[:-1], axis=1).swapaxes(0, 1)
        return np.concatenate([np.zeros_like(steps[:1]), steps.cumsum(axis=0)])

    def between(start: int, end: int) -> Score:
        axis = contrast[edges[start] : edges[end]].mean(axis=0) if boxcar else np.ones_like(contrast[0])
        return lambda sums: (sums[end] - sums[start]) @ axis

    sums = train.map(running_sums)
    windows = [between(start, end) for start in range(len(edges) // 4 + 1) for end in range(start + 1, len(edges))]
    best = max(windows, key=lambda score: best_fidelity(sums.map(score)))
    return lambda shots: best(running_sums(shots))


def fit_learned(train: States) -> dict[str, Score]:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.neural_network import MLPClassifier

    centre = train.ground.mean(axis=0)
    noise = train.ground.std(axis=0).mean()
    width = max(1, len(centre) // FEATURE_BINS)

    def features(shots: Floats) -> Floats:
        return binned((shots - centre) / noise, width).reshape(len(shots), -1)

    examples = train.map(features).stacked()
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto").fit(*examples)
    mlp = MLPClassifier(hidden_layer_sizes=(64, 32), early_stopping=True, random_state=0).fit(*examples)
    return {
        "lda": lambda shots: lda.decision_function(features(shots)),
        "mlp": lambda shots: mlp.predict_proba(features(shots))[:, 1],
    }


def compare(run: h5py.File, carrier_hz: float, reference: bool) -> dict[str, float]:
    cycles_per_sample = carrier_hz * run.attrs["dt"]
    shots = States(*(baseband(run[name], cycles_per_sample, reference) for name in ("ground", "excited")))
    even = shots.map(lambda rows: rows[0::2])
    odd = shots.map(lambda rows: rows[1::2])
    means: dict[str, float] = {}
    for train, test in ((even, odd), (odd, even)):
        windowed = {"boxcar": fit_window(train, boxcar=True), "matched": fit_window(train, boxcar=False)}
        for name, score in (windowed | fit_learned(train)).items():
            held_out = fidelity(test.map(score), best_threshold(train.map(score)))
            means[name] = means.get(name, 0) + held_out / 2
    return means


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("job", choices=("matched", "mixture", "compare"))
    parser.add_argument("path", type=Path, help="a file, or a folder whose files each get a line")
    parser.add_argument("--carrier", type=float, default=0, metavar="HZ", help="the intermediate frequency")
    parser.add_argument("--reference", action="store_true", help="channel 1 holds the carrier's phase")
    args = parser.parse_args()
    jobs: dict[str, Callable[[h5py.File], dict[str, float]]] = {
        "matched": matched,
        "mixture": mixture,
        "compare": lambda run: compare(run, args.carrier, args.reference),
    }
    for path in sorted(args.path.glob("*.h5")) if args.path.is_dir() else [args.path]:
        with h5py.File(path) as run:
            print(json.dumps(jobs[args.job](run)))


if __name__ == "__main__":
    main()
