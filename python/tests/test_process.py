"""Progress and interrupts."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import qreplay


class Terminal:
    """Stands for standard error. It presses Ctrl-C once it is shown a share of the work."""

    def __init__(self) -> None:
        self.shown = ""

    def isatty(self) -> bool:
        return True

    def flush(self) -> None:
        pass

    def write(self, text: str) -> None:
        self.shown += text
        if "%" in text:
            signal.raise_signal(signal.SIGINT)


def test_long_work_shows_progress_and_an_interrupt_ends_it(monkeypatch: pytest.MonkeyPatch) -> None:
    endless = Path("endless").absolute()
    endless.write_text(f'#!/bin/sh\necho $$ >"{endless}.pid"\necho qreplay-progress 0.42 >&2\nexec sleep 60\n')
    endless.chmod(0o755)
    terminal = Terminal()
    monkeypatch.setenv("QREPLAY_PROGRAM", str(endless))
    monkeypatch.setattr(sys, "stderr", terminal)
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        qreplay.analyze(ground=np.zeros(10), excited=np.ones(10))
    assert "qreplay analyze: 42%" in terminal.shown
    assert time.monotonic() - start < 60, "the program was waited for, and not stopped"
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("endless.pid").read_text()), 0)


def test_the_program_reports_progress_in_the_form_that_the_package_reads() -> None:
    qreplay.simulate("run.h5", scene="integrated", shots=300)
    command = [sys.executable, "-m", "qreplay", "analyze", "run.h5", "-o", "out"]
    ended = subprocess.run(command, env=os.environ | {"QREPLAY_PROGRESS": "lines"}, capture_output=True, check=True)
    assert b"qreplay-progress 1.00\n" in ended.stderr
