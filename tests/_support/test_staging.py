"""Results reach the disk whole or not at all, and replace only what they may."""

import errno
import os
from pathlib import Path

import pytest
from small_results import assert_only_result, names, write, write_file

from scrollmesh._support.results.staging import read_record, staged_file, staged_folder
from scrollmesh._version import __version__
from scrollmesh.errors import InputError, JobError


def failing(error):
    def fail():
        raise error

    return fail


def test_result_appears_only_when_complete(out):
    with staged_folder(out, kind="foam", record={"steps": 3}, case_toml="# µ\n") as folder:
        assert folder.parent == out.parent
        assert folder.name.startswith(".")
        assert not out.exists()
    assert names(out.parent) == ["out"]
    assert (out / "case.toml").read_text(encoding="utf-8") == "# µ\n"
    assert read_record(out) == {"format": 3, "version": __version__, "kind": "foam", "steps": 3}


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
