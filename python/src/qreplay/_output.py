"""What analyze and classify have in common: a folder with a summary and a report."""

from __future__ import annotations

import html
import math
from dataclasses import replace
from pathlib import Path

from ._errors import QreplayError, QreplayWarning, UsageError, warn
from ._files import StrPath, save
from ._json import Json, Node
from ._program import Reply, read_text
from ._results import Estimate, Failure, Result

SUMMARY_FORMAT = 1


class Output:
    """The results of one command, held in memory. In Jupyter it shows its report."""

    results: tuple[Result, ...]
    """One for each file, qubit and sweep point, in that order."""
    failed: tuple[Failure, ...]
    html: str
    """The report, as one page."""
    json: dict[str, Json]
    """The whole of summary.json."""

    def __init__(self, folder: Path, printed: str = "") -> None:
        path = folder / "summary.json"
        summary = Node.parse(path.read_bytes(), str(path))
        if summary["format"].count() != SUMMARY_FORMAT:
            raise QreplayError(f"{path} is not a summary of format {SUMMARY_FORMAT}: upgrade qreplay")
        self.results = tuple(Result._read(node) for node in summary["results"].elements())
        self.failed = tuple(Failure(f["file"].text(), f["error"].text()) for f in summary["failed"].elements())
        self.html = read_text(folder / "report.html")
        self.json = summary.object()
        self._printed = printed.rstrip()

    def result(self, *, file: str | None = None, qubit: str | None = None, **sweep: float) -> Result:
        """The one result of this file and qubit at these swept settings, as in result(qubit="q1", amplitude=0.5)."""
        found = [
            result
            for result in self.results
            if file in (None, result.file)
            and qubit in (None, result.qubit)
            and all(math.isclose(result.sweep.get(name, math.nan), x, rel_tol=1e-6) for name, x in sweep.items())
        ]
        if len(found) != 1:
            examples = "; ".join(f"file={r.file!r}, qubit={r.qubit!r}{settings(r)}" for r in self.results[:3])
            raise UsageError(
                f"{len(found)} of the {len(self.results)} results match, not one: use .results or .table(), "
                f"or choose with .result(), as in: {examples}"
            )
        return found[0]

    @property
    def warnings(self) -> tuple[QreplayWarning, ...]:
        """The warnings of every result."""
        return tuple(warning for result in self.results for warning in result.warnings)

    def fidelity(self, filter: str | None = None) -> Estimate:
        """The only result's F = 1 − P(0|1) − P(1|0), for a filter that is by default the best."""
        return self.result().fidelity(filter)

    def save_report(self, path: StrPath) -> None:
        """Write the report as one HTML page."""
        save(path, self.html.encode())

    def __repr__(self) -> str:
        return self._printed or f"<qreplay.{type(self).__name__}: {len(self.results)} results>"

    def _repr_html_(self) -> str:
        # A frame keeps the report's styles from the notebook's. The base keeps its links within the frame.
        page = self.html.replace("<title>", '<base href="about:srcdoc"><title>', 1)
        style = "width:100%;height:700px;border:0;resize:vertical"
        frame = f'title="qreplay report" sandbox="allow-same-origin" style="{style}"'
        return f'<iframe {frame} srcdoc="{html.escape(page)}"></iframe>'

    def _announce(self, reply: Reply) -> None:
        """Raise a warning for each failed file, and one for each code, however many results have it."""
        if not self.results and self.failed:
            raise QreplayError(reply.messages)
        for failure in self.failed:
            warn(QreplayWarning(failure.error if failure.file in failure.error else f"{failure.file}: {failure.error}"))
        by_code: dict[str, list[tuple[Result, QreplayWarning]]] = {}
        for result in self.results:
            for warning in result.warnings:
                by_code.setdefault(warning.code, []).append((result, warning))
        for code, found in by_code.items():
            result, warning = found[0]
            place = f"{result.file}, {result.qubit}{settings(result)}: " if len(self.results) > 1 else ""
            more = f" There are {len(found) - 1} more like it in .warnings." if len(found) > 1 else ""
            warn(QreplayWarning(place + warning.message + more, code))
        codes = tuple(f"({code})" for code in by_code)
        replace(reply, status=0, warnings=tuple(text for text in reply.warnings if not text.endswith(codes))).check()


def require_output(reply: Reply) -> None:
    """Raise unless the command wrote its summary. It then prints a table, even if some of its files failed."""
    if reply.status != 0 and not reply.stdout:
        reply.check()


def settings(result: Result) -> str:
    return "".join(f", {name}={value:.7g}" for name, value in result.sweep.items())
