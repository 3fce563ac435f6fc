"""The package's exceptions and warnings."""

import sys
import warnings
from types import FrameType


class QreplayError(Exception):
    """The program failed. The text is its message."""


class UsageError(QreplayError, ValueError):
    """The fault is in the keywords, and not in the data."""


class QreplayWarning(UserWarning):
    """Something to know before trusting a result. `code` is empty for a warning about the call itself."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message, code)
        self.message = message
        self.code = code

    def __str__(self) -> str:
        return f"{self.message} ({self.code})" if self.code else self.message


def warn(warning: QreplayWarning) -> None:
    """Raise a warning at the user's line, however deep in the package it arose."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)
