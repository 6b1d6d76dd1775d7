"""The fluids' cache never changes a result, whatever state it is in."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from scrollmesh.fluids import fluid as fluids
from scrollmesh.fluids import tabulation


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """The tables that were built, each at once, for an empty cache."""
    table, built = fluids.load_fluid("Air").table, []
    monkeypatch.setattr(tabulation, "tabulate", lambda name: built.append(name) or (table, ()))
    monkeypatch.setenv("SCROLLMESH_CACHE", str(tmp_path / "my cäche"))
    return built


def load(_=None):
    """As a new process would."""
    table = fluids.load_fluid.__wrapped__("Air").table
    return table.nodes.tobytes(), table.edges.tobytes(), table[3:]


@pytest.mark.parametrize(
    ("old", "new"), [(b"'shape': (3,", b"'shape': (2,"), (b"'shape': (", b"'shape': ["), (b"", b"")]
)
def test_a_damaged_header_or_a_folder_is_replaced(builds, old, new):
    sound = load()
    (path,) = fluids.cache_folder().iterdir()
    if old:
        path.write_bytes(path.read_bytes().replace(old, new, 1))
    else:
        path.unlink()
        (path / "inner").mkdir(parents=True)
    assert load() == load() == sound
    assert len(builds) == 2


def test_a_cache_that_cannot_be_written_is_done_without(builds):
    fluids.cache_folder().touch()
    assert load() == load()
    assert len(builds) == 2


def test_runs_at_once_leave_one_sound_table(builds):
    with ThreadPoolExecutor(4) as pool:
        (only,) = set(pool.map(load, range(8)))
    builds.clear()
    assert (load(), builds, len(list(fluids.cache_folder().iterdir()))) == (only, [], 1)
