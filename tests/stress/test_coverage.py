"""The nodes must cover every face that is used, and the load cases the whole turn."""

import math
import re

import made_up_nodes as made
import numpy as np
import pytest

from scrollmesh import InputError, load_example, read_displacements
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.frames import Stand
from scrollmesh.stress.surfaces import draw_surface

CASE = load_example(
    "air-expander", {"machine.tip_gap": "20 um", "machine.fixed_end_angle": "1100 deg"}
)
SCROLL = case_scroll(CASE)


def centres(number):
    """The centres of each face's cells, in mm. Unlike a mesh's nodes, none lies on an edge."""
    stand, found = Stand.both(SCROLL, "solids")[number], {}
    for name, face in draw_surface(SCROLL, number, 0.056, 3.5e-3).faces.items():
        found[name] = 1e3 * stand.points(face.centres, face.rise[face.cells].mean(axis=1))
        found[name] = found[name][:: 3 if name in ("inner", "outer") else 1]
    return found


FIXED = centres(0)


def read(folder, faces):
    """The fixed scroll bulges by 30 µm at its centre."""
    points = np.vstack(list(faces.values()))
    moves = np.outer(0.03 * np.exp(-((np.hypot(*points.T[:2]) / 20) ** 2)), [0, 0, 1])
    (folder / "f.csv").write_text(made.csv(points, moves))
    return read_displacements(CASE, fixed=folder / "f.csv")


def without(face, is_lost):
    return FIXED | {face: FIXED[face][~is_lost(FIXED[face] @ [1, 1j, 0])]}


def test_a_whole_scroll_gives_the_plates_bulge(tmp_path):
    assert max(read(tmp_path, FIXED).offsets.orbiting_tip) == pytest.approx(28.2e-6, abs=0.3e-6)


@pytest.mark.parametrize(
    ("face", "is_lost"),
    [
        ("plate", lambda z: abs(z) < 50),
        ("plate", lambda z: abs(z) > 30),
        ("plate", lambda z: z.real > 10),
        ("plate", lambda z: abs(z - 20j) < 12),
        ("plate", lambda z: abs(z) >= 0),
        ("tip", lambda z: abs(z) < 12),
        ("tip", lambda z: z.imag > 25),
    ],
)
def test_a_face_that_lacks_nodes_is_refused_with_the_place(face, is_lost, tmp_path):
    with pytest.raises(InputError, match=f"no nodes on the fixed scroll's {face} near") as error:
        read(tmp_path, without(face, is_lost))
    x, y = re.search(r"near \((\S+), (\S+),", str(error.value)).groups()
    assert is_lost(complex(float(x), float(y)))


def test_a_fine_flank_that_lacks_a_short_piece_is_refused(tmp_path):
    middle = 1e3 * complex(SCROLL.fixed.inner.point(math.radians(1000)))
    with pytest.raises(InputError, match=r"inner flank, near its root, from 98\d° to 10[12]\d°"):
        read(tmp_path, without("inner", lambda z: abs(z - middle) < 11))


def test_a_flank_that_meets_no_wrap_needs_no_nodes(tmp_path):
    """A fixed scroll that is milled in a block has no outer flank on its last turn."""
    last = 1e3 * abs(SCROLL.fixed.outer.point(math.radians(830)))
    milled = read(tmp_path, without("outer", lambda z: abs(z) > last))
    assert milled.offsets == read(tmp_path, FIXED).offsets


def test_a_file_of_both_scrolls_is_refused(tmp_path):
    with pytest.raises(InputError, match="seems to hold both scrolls"):
        read(tmp_path, FIXED | {"other": np.vstack(list(centres(1).values()))})


@pytest.mark.parametrize(
    ("angles", "words"),
    [
        ([0, 30, 60], "no load case in the 300° from 60° to 360°"),
        ([-30, 0, 30], "no load case in the 300° from 30° to 330°"),
        (range(0, 300, 30), "no load case in the 90° from 270° to 360°"),
        ([0, 180], "the 180° from 0° to 180° or in the 180° from 180° to 360°"),
        ([40], "a load case only at 40°"),
        ([0, 120, 240], ""),
        ([0, 10, 20, 90, 180, 270], ""),
    ],
)
def test_a_part_of_the_turn_with_no_load_case_is_warned_of(angles, words, tmp_path):
    points = made.coarse_nodes()
    header, *rows = made.csv(points, made.grown(points)).splitlines()
    rows = [f"{row},{angle}" for angle in angles for row in rows]
    (tmp_path / "f.csv").write_text("\n".join([f"{header},crank_angle [deg]", *rows]))
    warnings = read_displacements(made.CASE, fixed=tmp_path / "f.csv").warnings
    assert [words in text for text in warnings] == ([True] if words else [])


def test_one_load_case_with_an_angle_is_warned_of(tmp_path):
    points = made.coarse_nodes()
    (tmp_path / "f.csv").write_text(made.csv(points, made.grown(points)))
    found = read_displacements(made.CASE, fixed=tmp_path / "f.csv", angles=[math.pi])
    assert ["only at 180°" in text for text in found.warnings] == [True]
