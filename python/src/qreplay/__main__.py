"""The qreplay command, for those who installed it with pip."""

import os
import signal
import subprocess
import sys

from ._program import program


def main() -> int:
    path = program()
    if os.name == "posix":
        os.execv(path, ["qreplay", *sys.argv[1:]])
    # Windows cannot replace a process. The program hears Ctrl-C itself, and this process waits for its status.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    return subprocess.call([path, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
