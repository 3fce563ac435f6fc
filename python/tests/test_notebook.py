"""The example notebook, in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient


def test_the_example_runs_and_shows_a_report() -> None:
    path = Path(__file__).parents[1] / "example.ipynb"
    notebook = nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
    NotebookClient(notebook, timeout=600).execute()
    pages = [
        output.get("data", {}).get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any(page.startswith("<iframe") and "&lt;svg" in page for page in pages)
    assert any("<th>fidelity</th>" in page for page in pages)
