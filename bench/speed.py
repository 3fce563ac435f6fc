"""The parts that measure speed. Each docstring is the part's line in the help."""

from pathlib import Path

from harness import HERE, Bench, Command, Cost, print_head, print_row, run, script

LARGE_SHOTS = 1_000_000  # of each state: 2 GB in the transmon scene
CALIBRATION_SHOTS = 30_000
GENERAL_SCENES = ("ionizing", "many-jumps", "spin-blip", "trigger-jitter")


def print_speed_head() -> None:
    print_head("Job", "Time, s", "CPU, s", "Peak, MiB", "Beside", "Its time, s", "Its CPU, s", "Speed-up")


def print_speed(job: str, cost: Cost, other_job: str, other: Cost) -> None:
    ours = [f"{cost.seconds:.2f}", f"{cost.cpu_seconds:.2f}", f"{cost.peak_mib:.0f}"]
    theirs = [f"{other.seconds:.2f}", f"{other.cpu_seconds:.2f}"]
    print_row([job, *ours, other_job, *theirs, f"{other.seconds / cost.seconds:.2f}"])


def size(path: Path) -> str:
    return f"{path.stat().st_size / 1e6:,.0f} MB"


def classify(bench: Bench, scene: str, path: Path) -> Command:
    """Calibrates on another run of the scene, and gives the command that classifies the file."""
    calibration = bench.scratch / f"{scene}.json"
    run([bench.program, "calibrate", bench.simulate(scene, CALIBRATION_SHOTS, "--seed", 2), "-o", calibration])
    return bench.qreplay("classify", path, "--calibration", calibration, "--filter", "bayes")


def integrated(bench: Bench, files: int = 1, qubits: int = 1, points: int = 1, shots: int = 2000) -> Path:
    """Writes integrated shots, and gives the one file or the folder of several."""
    folder = bench.scratch / f"integrated-{files}-{qubits}-{points}-{shots}"
    run(script("integrated", folder, files, qubits, points, shots))
    return folder if files > 1 else next(folder.iterdir())


def large(bench: Bench) -> None:
    """classify and analyze on 2 GB of traces, beside dd and one matched filter"""
    path = bench.simulate("transmon", bench.scaled(LARGE_SHOTS))
    bayes = classify(bench, "transmon", path)
    dd, matched, classified, analyzed, portable = bench.costs(
        ["dd", f"if={path}", "of=/dev/null", "bs=1048576"],
        script("baseline", "matched", path),
        bayes,
        bench.qreplay("analyze", path),
        ["env", "QREPLAY_KERNELS=portable", *bayes],
    )
    print_speed_head()
    print_speed(f"classify, {size(path)}", classified, "dd", dd)
    print_speed(f"classify, {size(path)}", classified, "matched filter", matched)
    print_speed(f"analyze, {size(path)}", analyzed, "matched filter", matched)
    print_speed(f"classify, {size(path)}, portable kernels", portable, "vector kernels", classified)


def small(bench: Bench) -> None:
    """analyze on a run of the usual size, beside the baseline's four filters; classify on a compressed run"""
    shots = bench.scaled(LARGE_SHOTS // 20)
    path = bench.simulate("transmon", shots)
    analyzed, compared = bench.costs(bench.qreplay("analyze", path), script("baseline", "compare", path))
    print_speed_head()
    print_speed(f"analyze, {2 * shots:,} shots", analyzed, "boxcar, matched, LDA and MLP", compared)
    shots = bench.scaled(LARGE_SHOTS // 4)
    path = bench.simulate("transmon", shots, "--gzip")
    classified, matched = bench.costs(classify(bench, "transmon", path), script("baseline", "matched", path))
    print_speed(f"classify, {2 * shots:,} shots with gzip", classified, "matched filter", matched)


def general(bench: Bench) -> None:
    """classify on a million shots that need the general model, beside one matched filter"""
    shots = bench.scaled(LARGE_SHOTS // 2)
    print_speed_head()
    for scene in GENERAL_SCENES:
        path = bench.simulate(scene, shots)
        classified, matched = bench.costs(classify(bench, scene, path), script("baseline", "matched", path))
        print_speed(f"classify, {2 * shots:,} shots of {scene}", classified, "matched filter", matched)
        path.unlink()


def beside_mixture(bench: Bench, job: str, path: Path) -> None:
    analyzed, fitted = bench.costs(bench.qreplay("analyze", path), script("baseline", "mixture", path))
    print_speed(f"analyze, {job}", analyzed, "two Gaussians", fitted)


def sweeps(bench: Bench) -> None:
    """analyze on two sweeps of integrated shots, beside scikit-learn's GaussianMixture"""
    print_speed_head()
    points = bench.scaled(200)
    beside_mixture(bench, f"{points} points of 2000 shots a state", integrated(bench, points=points))
    points = bench.scaled(1500)
    chip = integrated(bench, qubits=4, points=points, shots=10)
    beside_mixture(bench, f"4 qubits at {points} points of 10 shots a state", chip)


def files(bench: Bench) -> None:
    """analyze on 1000 files of integrated shots, beside GaussianMixture, which writes no reports"""
    count = bench.scaled(1000)
    print_speed_head()
    beside_mixture(bench, f"{count} files of 2000 shots a state", integrated(bench, files=count))


def growth(bench: Bench) -> None:
    """time and memory at ten times the shots, the samples, the sweep points and the files"""

    def compare(job: str, commands: list[Command]) -> None:
        costs = bench.costs(*commands)
        times = [f"{cost.seconds:.2f}" for cost in costs]
        print_row([job, *times, *(f"{cost.peak_mib:.0f}" for cost in costs)])

    print_head("Job", "Time, s", "At ten times, s", "Peak, MiB", "At ten times, MiB")
    factors = (1, 10)
    shots = bench.scaled(LARGE_SHOTS // 4)
    paths = [bench.simulate("transmon", factor * shots) for factor in factors]
    compare(f"classify, {2 * shots:,} shots", [classify(bench, "transmon", path) for path in paths])
    compare(f"analyze, {2 * shots:,} shots", [bench.qreplay("analyze", path) for path in paths])
    for path in paths:
        path.unlink()
    shots = bench.scaled(LARGE_SHOTS // 20)
    records = [("--samples", 250 * factor, "--dt", 8e-9 / factor) for factor in factors]
    paths = [bench.simulate("transmon", shots, *record) for record in records]
    compare(f"analyze, 250 samples in {2 * shots:,} shots", [bench.qreplay("analyze", path) for path in paths])
    count = bench.scaled(100)
    paths = [integrated(bench, points=factor * count) for factor in factors]
    compare(f"analyze, {count} sweep points", [bench.qreplay("analyze", path) for path in paths])
    paths = [integrated(bench, files=factor * count) for factor in factors]
    compare(f"analyze, {count} files", [bench.qreplay("analyze", path) for path in paths])


def print_go_benchmarks(package: str) -> None:
    print(run(["go", "test", "-C", HERE.parent, "-run", "^$", "-bench", ".", "-benchtime", "200ms", package]).output)


def kernels(_: Bench) -> None:
    """Go's benchmarks of each kernel, for each instruction set"""
    print_go_benchmarks("./calibrate/internal/simd")


def layouts(_: Bench) -> None:
    """Go's benchmarks of reading each HDF5 layout"""
    print_go_benchmarks("./ingest/internal/array")
