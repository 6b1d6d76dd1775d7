from pathlib import Path

import pytest
from small_results import write


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture(params=["from outside", "from inside"])
def earlier(request, out, monkeypatch):
    """An earlier result, as a path to pass. From inside, it is the current folder."""
    write(out, "old")
    if request.param == "from outside":
        return out
    monkeypatch.chdir(out)
    return Path()
