"""The part that measures accuracy. Its docstring is its line in the help."""

import json
from pathlib import Path

from harness import Bench, Command, print_head, print_row, run, script

SHOTS = 30_000  # of each state
# The simulator's scenes of traces from one qubit with no sweep or herald. It knows no limit for the last three.
SCENES = (
    *("ideal", "transmon", "heterodyne", "hot", "leakage", "many-jumps", "ionizing", "spin-blip", "driven-decay"),
    *("shaped-pulse", "noisy-excited", "bursts", "photon-counts", "phase-noise", "trigger-jitter", "free-phase"),
    *("t1-fluctuates", "noisy-amp", "drift", "qutrit"),
)
WITHOUT_LIMIT = SCENES[-3:]
FILTERS = ("boxcar", "exponential", "matched", "optimal_linear", "lda", "neural", "bayes")
BASELINE_FILTERS = ("boxcar", "matched", "lda", "mlp")


def error(fidelity: float) -> str:
    return f"{100 * (1 - fidelity):.2f}"


def qreplay_errors(bench: Bench, path: Path) -> list[str]:
    run(bench.qreplay("analyze", path, "--filters", "all", "--force"))
    filters = json.loads((bench.out / "summary.json").read_text())["results"][0]["filters"]
    return [error(filters[name]["fidelity"]["value"]) if name in filters else "" for name in FILTERS]


def baseline_errors(path: Path) -> list[str]:
    """The baseline is told the carrier and the reference channel, which qreplay must find."""
    truth = json.loads(path.with_suffix(".truth.json").read_text())
    flags = [f"--carrier={truth['qubits'][0].get('if_hz', 0)}"]
    if truth.get("reference"):
        flags.append("--reference")
    fidelities = json.loads(run(script("baseline", "compare", path, *flags)).output)
    return [error(fidelities[name]) for name in BASELINE_FILTERS]


def accuracy(bench: Bench) -> None:
    """each filter's held-out error 1 - F in percent on each scene, beside the true model's and the baseline's"""
    print_head("Scene", *FILTERS, "True model", *(f"Baseline {name}" for name in BASELINE_FILTERS))
    shots = bench.scaled(SHOTS)
    for scene in SCENES:
        path = bench.scratch / "run.h5"
        simulate: Command = [bench.program, "simulate", "--scene", scene, "--shots", str(shots), "-o", path]
        limit = run(simulate if scene in WITHOUT_LIMIT else [*simulate, "--limit"]).output
        true_model = error(float(limit)) if limit else ""
        print_row([scene, *qreplay_errors(bench, path), true_model, *baseline_errors(path)])
