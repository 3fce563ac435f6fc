"""Measures qreplay's speed and accuracy on simulated runs, beside a baseline on h5py, NumPy and scikit-learn.

Times are of whole processes, which read from the page cache. A speed-up above 1 means that qreplay is the faster.
The scratch files, 6 GB at most, go under TMPDIR.
"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

import speed
from accuracy import accuracy
from harness import HERE, Bench, run

PARTS = {
    part.__name__: part
    for part in (
        speed.large,
        speed.small,
        speed.general,
        speed.sweeps,
        speed.files,
        speed.growth,
        speed.kernels,
        speed.layouts,
        accuracy,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="bench/run.sh",
        description=__doc__,
        epilog="parts:\n" + "\n".join(f"  {name:10}{part.__doc__}" for name, part in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help="the parts to run (default: all)")
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="take the median of N runs (default: 5)")
    parser.add_argument("--scale", type=float, default=1, metavar="X", help="make every input X times as large")
    parser.add_argument("--program", type=Path, default=HERE.parent / "bin/qreplay", help="(default: bin/qreplay)")
    args = parser.parse_intermixed_args()
    if unknown := [name for name in args.parts if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]}: choose from {', '.join(PARTS)}")
    if args.rounds < 1 or not args.scale > 0:
        parser.error("--rounds and --scale must be above 0")
    program = args.program.resolve()
    if not program.is_file():
        parser.error(f"{program} is missing: run make build")

    version = run([program, "--version"]).output.strip()
    print(f"{version}; {os.cpu_count()} cores of {platform.machine()}; medians of {args.rounds} runs")
    for name in args.parts or PARTS:
        print(f"\n{name}: {PARTS[name].__doc__}\n", flush=True)
        with tempfile.TemporaryDirectory(prefix="qreplay-bench-") as scratch:
            PARTS[name](Bench(program, Path(scratch), args.rounds, args.scale))


if __name__ == "__main__":
    main()
