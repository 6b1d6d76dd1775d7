"""A folder whose record cannot be read says why."""

import json

import pytest

from scrollmesh._support.results.staging import read_record
from scrollmesh.errors import InputError


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (None, "has no scrollmesh.json"),
        (b'{"format": 1, "ver', "damaged"),
        (b"\xff\x00\xfe", "damaged"),
        (b"[]", "damaged"),
        (b'{"format": "1", "version": "1", "kind": "mesh"}', "damaged"),
        (json.dumps({"format": 4, "version": "9.0", "kind": "mesh"}).encode(), "9.0.*Upgrade"),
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
