"""Runs and times whole processes, and prints Markdown tables.

Linux counts a parent's memory in its child's peak, so nothing here, or in what imports this, may load NumPy.
"""

import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
MAXRSS_PER_MIB = 1 << (20 if sys.platform == "darwin" else 10)

Word = str | float | Path
Command = Sequence[Word]


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    peak_mib: float  # of the largest process


@dataclass(frozen=True)
class Outcome:
    output: str
    cost: Cost


def run(command: Command) -> Outcome:
    """Runs a command, and ends the benchmark if it fails."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            sys.exit(f"bench: {shlex.join(words)} failed:\n{errors.read()}")
        return Outcome(output.read(), Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / MAXRSS_PER_MIB))


def script(name: str, *words: Word) -> Command:
    return [sys.executable, HERE / f"{name}.py", *words]


@dataclass(frozen=True)
class Bench:
    """The settings of one part, and its empty scratch folder."""

    program: Path
    scratch: Path
    rounds: int
    scale: float

    @property
    def out(self) -> Path:
        return self.scratch / "out"

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def qreplay(self, *words: Word) -> Command:
        """A command that writes to the folder out."""
        return [self.program, *words, "-o", self.out]

    def simulate(self, scene: str, shots: int, *flags: Word) -> Path:
        """Writes a run with so many shots of each state."""
        path = Path(tempfile.mkdtemp(dir=self.scratch)) / "run.h5"
        run([self.program, "simulate", "--scene", scene, "--shots", shots, *flags, "-o", path])
        os.sync()  # Writing back would otherwise go on during the timing.
        return path

    def costs(self, *commands: Command) -> list[Cost]:
        """Each command's median times and greatest peak. They take turns, so that a change of load reaches all."""
        taken: list[list[Cost]] = [[] for _ in commands]
        for _ in range(self.rounds):
            for command, costs in zip(commands, taken, strict=True):
                shutil.rmtree(self.out, ignore_errors=True)  # qreplay skips an input whose results are there.
                costs.append(run(command).cost)
        return [
            Cost(
                seconds=statistics.median(cost.seconds for cost in costs),
                cpu_seconds=statistics.median(cost.cpu_seconds for cost in costs),
                peak_mib=max(cost.peak_mib for cost in costs),
            )
            for costs in taken
        ]


def print_row(cells: Iterable[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_head(first: str, *others: str) -> None:
    print_row([first, *others])
    print("|---|" + "--:|" * len(others))
