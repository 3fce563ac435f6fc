"""Runs the program, in a temporary folder that is always removed."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ._errors import QreplayError, QreplayWarning, UsageError, warn
from ._progress import Progress

EXIT_USAGE = 2
EXIT_INTERRUPTED = 130

MESSAGE = "qreplay: "
WARNING = MESSAGE + "warning: "
PROGRESS = "qreplay-progress "

POLL_SECONDS = 0.1
# How long an interrupted program gets to tidy up, and its workers to let go of their files.
GRACE_SECONDS = 5.0


def program() -> str:
    """The program in the wheel, unless QREPLAY_PROGRAM names another."""
    bundled = Path(__file__).parent / "_bundle" / "bin" / ("qreplay.exe" if os.name == "nt" else "qreplay")
    wanted = os.environ.get("QREPLAY_PROGRAM") or str(bundled)
    found = shutil.which(wanted)
    if found is None:
        raise QreplayError(f"cannot run {wanted}: install qreplay's wheel, or set QREPLAY_PROGRAM to the program")
    return os.path.abspath(found)


@contextmanager
def workspace() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="qreplay-")).absolute()
    try:
        yield folder
    finally:
        # Windows cannot delete a file that a dying worker or a virus scanner still has open.
        deadline = time.monotonic() + GRACE_SECONDS
        shutil.rmtree(folder, ignore_errors=True)
        while folder.exists() and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            shutil.rmtree(folder, ignore_errors=True)


@dataclass(frozen=True)
class Reply:
    """What the program printed, and how it ended."""

    status: int
    stdout: str
    warnings: tuple[str, ...]
    messages: str

    def check(self) -> None:
        """Raise the program's warnings, and then its failure."""
        for message in self.warnings:
            warn(QreplayWarning(message))
        if self.status == EXIT_USAGE:
            raise UsageError(self.messages)
        if self.status != 0:
            raise QreplayError(self.messages or f"the program ended with status {self.status}")


def execute(arguments: Sequence[str], folder: Path, *, inside: bool = False, quiet: bool = False) -> Reply:
    """Run the program with its temporary files in folder, which with `inside` is its working folder too."""
    scratch = str(folder)
    environment = os.environ | {"QREPLAY_PROGRESS": "lines", "TMPDIR": scratch, "TMP": scratch, "TEMP": scratch}
    no_window = 0
    if sys.platform == "win32":
        no_window = subprocess.CREATE_NO_WINDOW
    # Unlike pipes, files never fill up and need no threads.
    stdout = folder / "stdout"
    stderr = folder / "stderr"
    with stdout.open("wb") as out, stderr.open("wb") as err:
        process = subprocess.Popen(
            [program(), *arguments],
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
            cwd=folder if inside else None,
            env=environment,
            creationflags=no_window,
        )
        try:
            follow(process, stderr, Progress(arguments[0], quiet))
        finally:
            stop(process)
    if process.returncode == EXIT_INTERRUPTED:
        raise KeyboardInterrupt
    lines = [line for line in read_text(stderr).splitlines() if not line.startswith((PROGRESS, "Run 'qreplay"))]
    return Reply(
        status=process.returncode,
        stdout=read_text(stdout),
        warnings=tuple(line.removeprefix(WARNING) for line in lines if line.startswith(WARNING)),
        messages="\n".join(line.removeprefix(MESSAGE) for line in lines if not line.startswith(WARNING)),
    )


def follow(process: "subprocess.Popen[bytes]", stderr: Path, progress: Progress) -> None:
    """Show progress until the process ends. Windows delivers an interrupt only between waits, so they are short."""
    try:
        while not ends_within(process, POLL_SECONDS):
            whole_lines = read_text(stderr).split("\n")[:-1]
            shares = [line.removeprefix(PROGRESS) for line in whole_lines if line.startswith(PROGRESS)]
            progress.show(float(shares[-1]) if shares else None)
    finally:
        progress.clear()


def stop(process: "subprocess.Popen[bytes]") -> None:
    """End a process that is still running. Its workers end with it."""
    try:
        process.terminate()
        ends_within(process, GRACE_SECONDS)
    finally:
        process.kill()
        process.wait()


def ends_within(process: "subprocess.Popen[bytes]", seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
