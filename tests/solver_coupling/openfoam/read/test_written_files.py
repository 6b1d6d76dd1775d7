"""Files in each form that `writeFormat` and `writeCompression` give."""

import gzip

import numpy as np
import pytest

from scrollmesh import JobError
from scrollmesh.solver_coupling.openfoam.written_files import WrittenFile, is_whole

END = b"\n\n// " + b"*" * 73 + b" //\n"
POINTS = [0, 1, 2.5, -3e-7, 4, 5]


def write(path, form, body, packed=False):
    data = b"FoamFile\n{\n    format      %b;\n}\n\n%b%b" % (form, body, END)
    stored = path.with_name(path.name + ".gz") if packed else path
    stored.write_bytes(gzip.compress(data) if packed else data)
    return stored


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    ("form", "body", "width", "expected"),
    [
        (b"binary", b"2\n(%b)" % np.array(POINTS).tobytes(), 3, POINTS),
        (b"ascii", b"2\n(\n(0 1 2.5)\n(-3e-07 4 5)\n)", 3, POINTS),
        (b"ascii", b"2((0 1 2.5) (-3e-07 4 5))", 3, POINTS),
        (b"ascii", b"3\n(\n1\n2\n3\n)", 1, [1, 2, 3]),
        (b"ascii", b"3{7}", 1, [7, 7, 7]),
        (b"ascii", b"2{(1 2 3)}", 3, [1, 2, 3, 1, 2, 3]),
        (b"ascii", b"0()", 3, []),
    ],
)
def test_each_form_of_a_list_gives_its_numbers(form, body, width, expected, packed, tmp_path):
    write(tmp_path / "points", form, body, packed)
    assert is_whole(tmp_path / "points")
    assert WrittenFile(tmp_path / "points").next_list(width=width)[0].tolist() == expected


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("form", [b"ascii", b"binary"])
def test_a_file_that_is_cut_short_is_refused(form, packed, tmp_path):
    values = np.random.default_rng(0).random(500)
    body = values.tobytes() if form == b"binary" else " ".join(map(str, values)).encode()
    stored = write(tmp_path / "p", form, b"500\n(%b)" % body, packed)
    stored.write_bytes(stored.read_bytes()[:2000])
    assert not is_whole(tmp_path / "p")
    with pytest.raises(JobError, match=stored.name):
        WrittenFile(tmp_path / "p").next_list()
