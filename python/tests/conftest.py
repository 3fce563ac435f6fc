import tempfile
from collections.abc import Iterator
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def no_file_is_left(tmp_path_factory: pytest.TempPathFactory, monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    """Give each test a working folder, and a temporary folder that must end up empty."""
    temporary = tmp_path_factory.mktemp("tëmp & more")
    monkeypatch.chdir(tmp_path_factory.mktemp("work"))
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield
    assert list(Path(temporary).iterdir()) == []
