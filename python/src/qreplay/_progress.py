"""A line of progress for work that takes long."""

import sys
import time

# Work that ends sooner than this, in seconds, shows nothing.
DELAY = 1.0


class Progress:
    """Rewrites one line of standard error, in a terminal or a notebook. A log file gets nothing."""

    def __init__(self, task: str, quiet: bool) -> None:
        self._task = task
        self._visible = not quiet and sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())
        self._start = time.monotonic()
        self._line = ""

    def show(self, share: float | None) -> None:
        elapsed = time.monotonic() - self._start
        if self._visible and elapsed >= DELAY:
            done = "" if share is None else f"{share:.0%}, "
            self._replace(f"qreplay {self._task}: {done}{elapsed:.0f} s")

    def clear(self) -> None:
        self._replace("")

    def _replace(self, line: str) -> None:
        if line != self._line:
            print("\r" + line.ljust(len(self._line)), end="" if line else "\r", file=sys.stderr, flush=True)
            self._line = line
