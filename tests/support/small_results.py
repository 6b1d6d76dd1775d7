"""Writes a small result through the staging, and checks what is on the disk."""

from scrollmesh._support.results.staging import read_record, staged_file, staged_folder

RESULT = ["case.toml", "data", "scrollmesh.json"]


def write(target, text, *, then=lambda: None, **options):
    record = {"text": text}
    with staged_folder(target, kind="mesh", record=record, case_toml="# µ\n", **options) as folder:
        (folder / "data").write_text(text)
        then()


def write_file(target, text, *, then=lambda: None, **options):
    with staged_file(target, **options) as path:
        path.write_text(text)
        then()


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def assert_only_result(target, text):
    assert names(target.parent) == [target.name]
    assert names(target) == RESULT
    assert (target / "data").read_text() == read_record(target)["text"] == text
