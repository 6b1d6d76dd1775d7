"""A run that is stopped, killed or overtaken leaves one whole result."""

import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
from small_results import assert_only_result, names, write, write_file

from scrollmesh._support.results.staging import read_record
from scrollmesh.errors import InputError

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


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_stopped_file_leaves_nothing_after_the_next_run(tmp_path, paused_writer, number):
    target = tmp_path / "a.png"
    child = paused_writer(target)
    child.send_signal(number)
    child.wait(30)
    assert bool(names(tmp_path)) == (number == signal.SIGKILL)
    write_file(target, "newer")
    assert names(tmp_path) == ["a.png"]
