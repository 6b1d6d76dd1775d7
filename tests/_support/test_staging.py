"""Results reach the disk whole or not at all, and replace only what they may."""

import errno
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from scrollmesh._support.results.staging import read_record, staged_file, staged_folder
from scrollmesh._version import __version__
from scrollmesh.errors import InputError, JobError

RESULT = ["case.toml", "data", "scrollmesh.json"]

# Writes "new" to the target. It waits for a line of input in the middle of the work or, given a
# number, before that rename.
WRITER = """
import os, signal, sys
from pathlib import Path
from scrollmesh._support.results.staging import staged_file, staged_folder

signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, signal.SIG_DFL)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
target, stop_at = Path(sys.argv[1]), sys.argv[2]
renames = []

def pause(point):
    if point == stop_at:
        print("paused", flush=True)
        input()

def watch(event, _):
    if event == "os.rename":
        renames.append(event)
        pause(str(len(renames)))

sys.addaudithook(watch)
if target.suffix:
    with staged_file(target, force=True) as path:
        path.write_text("new")
        pause("work")
else:
    with staged_folder(target, kind="mesh", record={"text": "new"}, case_toml="", force=True) as f:
        (f / "data").write_text("new")
        pause("work")
"""


def write(target, text, *, then=lambda: None, **options):
    record = {"text": text}
    with staged_folder(target, kind="mesh", record=record, case_toml="# µ\n", **options) as folder:
        (folder / "data").write_text(text)
        then()


def write_file(target, text, *, then=lambda: None, **options):
    with staged_file(target, **options) as path:
        path.write_text(text)
        then()


def failing(error):
    def fail():
        raise error

    return fail


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def assert_only_result(target, text):
    assert names(target.parent) == [target.name]
    assert names(target) == RESULT
    assert (target / "data").read_text() == read_record(target)["text"] == text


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


@pytest.fixture
def paused_writer():
    """Start a writer and wait for it to pause. Gives None if it finishes instead."""
    children = []

    def start(target, stop_at="work"):
        command = [sys.executable, "-c", WRITER, str(target), str(stop_at)]
        child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        children.append(child)
        return child if child.stdout.readline() else None

    yield start
    for child in children:
        with child:
            child.kill()


def test_result_appears_only_when_complete(out):
    with staged_folder(out, kind="foam", record={"steps": 3}, case_toml="# µ\n") as folder:
        assert folder.parent == out.parent
        assert folder.name.startswith(".")
        assert not out.exists()
    assert names(out.parent) == ["out"]
    assert (out / "case.toml").read_text(encoding="utf-8") == "# µ\n"
    assert read_record(out) == {"format": 2, "version": __version__, "kind": "foam", "steps": 3}


@pytest.mark.parametrize("name", ["a/b/c", "résultat [1] *", "v1.5", "x" * 250])
def test_any_path_will_do(tmp_path, name):
    write(tmp_path / name, "new")
    assert_only_result(tmp_path / name, "new")


def test_empty_folder_is_filled(out):
    out.mkdir()
    write(out, "new")
    assert_only_result(out, "new")


def test_empty_current_folder_stays_the_current_folder(out, monkeypatch):
    out.mkdir()
    monkeypatch.chdir(out)
    write(Path(), "new")
    assert out.samefile(".")
    assert_only_result(out, "new")


def test_link_to_a_folder_stays_a_link(tmp_path, out):
    real = tmp_path / "disk" / "real"
    real.mkdir(parents=True)
    out.symlink_to(real)
    write(out, "old")
    write(out, "new", force=True)
    assert out.is_symlink()
    assert_only_result(real, "new")


def test_earlier_result_is_replaced_only_with_force(earlier, out):
    with pytest.raises(InputError, match="pass --force"):
        write(earlier, "new", then=pytest.fail)
    assert_only_result(out, "old")
    (out / "0.01").mkdir()
    write(earlier, "new", force=True)
    assert_only_result(out, "new")


@pytest.mark.parametrize("force", [False, True])
@pytest.mark.parametrize("name", ["thesis.tex", ".profile", "scrollmesh.json"])
def test_a_users_folder_is_never_replaced(out, name, force):
    out.mkdir()
    (out / name).write_text('{"mass_flow": 1}')
    with pytest.raises(InputError, match=r"even --force.*Choose a new folder"):
        write(out, "new", force=force)
    assert names(out) == [name]


def test_files_that_appear_during_the_work_are_spared(out):
    out.mkdir()
    with pytest.raises(InputError, match="not empty"):
        write(out, "new", force=True, then=(out / "notes").touch)
    assert (names(out.parent), names(out)) == (["out"], ["notes"])


@pytest.mark.parametrize("below", ["", "a/b"])
def test_a_file_in_the_way_is_refused(out, below):
    out.write_text("mine")
    with pytest.raises(InputError, match="not a folder"):
        write(out / below, "new", force=True)
    assert out.read_text() == "mine"


def test_too_large_a_result_is_refused_before_any_work(out):
    with pytest.raises(InputError, match="MB free"):
        write(out / "deep", "new", size=10**19, then=pytest.fail)
    assert names(out.parent) == []


@pytest.mark.parametrize(
    ("error", "reported", "words"),
    [
        (ZeroDivisionError("bug"), ZeroDivisionError, "bug"),
        (OSError(errno.ENOSPC, "No space left"), JobError, "No space left. Make room"),
        (OSError(errno.EFBIG, "File too large"), JobError, "too large. Make room"),
        (OSError(errno.EACCES, "Permission denied"), InputError, "Permission denied"),
        (OSError("short\nwrite"), JobError, "short write"),
    ],
)
def test_failure_leaves_the_earlier_result(earlier, out, error, reported, words):
    with pytest.raises(reported, match=words):
        write(earlier, "new", force=True, then=failing(error))
    assert_only_result(out, "old")


def test_failed_last_rename_brings_the_earlier_result_back(earlier, out, monkeypatch):
    rename = Path.rename

    def refuse_last(source, destination):
        if source.suffix == ".new" or (source.parent.suffix, source.suffix) == (".new", ".json"):
            raise OSError(errno.EIO, "Input/output error")
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", refuse_last)
    with pytest.raises(JobError, match="Input/output error"):
        write(earlier, "new", force=True)
    assert_only_result(out, "old")


def test_permissions_follow_the_umask(tmp_path, out):
    umask = os.umask(0o027)
    try:
        write(out, "new")
        write_file(tmp_path / "a.png", "new")
    finally:
        os.umask(umask)
    paths = (out, out / "scrollmesh.json", tmp_path / "a.png")
    assert [path.stat().st_mode & 0o777 for path in paths] == [0o750, 0o640, 0o640]


def test_signal_handlers_are_put_back(out):
    before = [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)]
    write(out, "new")
    assert [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)] == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_stopped_run_clears_up(out, paused_writer, number):
    write(out, "old")
    child = paused_writer(out)
    child.send_signal(number)
    assert child.wait(30) in (-number, 128 + number)
    assert_only_result(out, "old")


def test_a_stop_waits_for_the_swap(out, paused_writer):
    write(out, "old")
    child = paused_writer(out, stop_at=2)
    child.terminate()
    child.communicate("\n", timeout=30)
    assert child.returncode == 128 + signal.SIGTERM
    assert_only_result(out, "new")


def test_killed_run_is_cleared_by_the_next(earlier, out, paused_writer):
    child = paused_writer(earlier)
    child.kill()
    child.wait()
    assert list(out.parent.rglob(".scrollmesh-*"))
    assert (out / "data").read_text() == "old"
    write(earlier, "newer", force=True)
    assert_only_result(out, "newer")


def test_kill_at_any_rename_is_undone_by_the_next_run(earlier, out, paused_writer):
    for rename in count(1):
        child = paused_writer(earlier, stop_at=rename)
        if child is None:
            break
        child.kill()
        child.wait()
        with pytest.raises(InputError, match="already holds"):
            write(out, "newer")
        assert_only_result(out, "old")
    assert rename > 2


def test_live_run_is_left_alone(earlier, out, paused_writer, monkeypatch):
    child = paused_writer(earlier)
    monkeypatch.chdir(out.parent)
    write(out, "between", force=True)
    assert (out / "data").read_text() == "between"
    child.communicate("\n", timeout=30)
    assert child.returncode == 0
    assert_only_result(out, "new")


def test_racing_runs_leave_one_whole_result(earlier, out):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: write(earlier, str(n), force=True), range(40)))
    assert_only_result(out, read_record(out)["text"])


def test_without_force_the_first_to_finish_wins(out):
    with pytest.raises(InputError, match="--force"):
        write(out, "slow", then=lambda: write(out, "quick"))
    assert_only_result(out, "quick")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "has no scrollmesh.json"),
        (b'{"format": 1, "ver', "damaged"),
        (b"\xff\x00\xfe", "damaged"),
        (b"[]", "damaged"),
        (b'{"format": "1", "version": "1", "kind": "mesh"}', "damaged"),
        (json.dumps({"format": 3, "version": "9.0", "kind": "mesh"}).encode(), "9.0.*Upgrade"),
    ],
)
def test_unreadable_record_is_explained(tmp_path, content, words):
    if content is not None:
        (tmp_path / "scrollmesh.json").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_record(tmp_path)


def test_record_of_a_missing_folder(out):
    with pytest.raises(InputError, match="no such folder"):
        read_record(out)


def test_file_appears_only_when_complete(tmp_path):
    target = tmp_path / "pictures" / "a.png"
    with staged_file(target) as path:
        path.write_text("new")
        assert (path.parent, path.suffix, target.exists()) == (target.parent, ".png", False)
    assert (names(target.parent), target.read_text()) == (["a.png"], "new")


def test_file_is_replaced_only_with_force_and_success(tmp_path):
    target = tmp_path / "a.png"
    target.write_text("old")
    with pytest.raises(InputError, match="--force"):
        write_file(target, "new")
    with pytest.raises(JobError, match="No space"):
        write_file(target, "new", force=True, then=failing(OSError(errno.ENOSPC, "No space")))
    assert (names(tmp_path), target.read_text()) == (["a.png"], "old")
    write_file(target, "new", force=True)
    assert target.read_text() == "new"


def test_file_never_replaces_a_folder(out):
    out.mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write_file(out, "new", force=True)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_stopped_file_leaves_nothing_after_the_next_run(tmp_path, paused_writer, number):
    target = tmp_path / "a.png"
    child = paused_writer(target)
    child.send_signal(number)
    child.wait(30)
    assert bool(names(tmp_path)) == (number == signal.SIGKILL)
    write_file(target, "newer")
    assert names(tmp_path) == ["a.png"]
