import json
import math

import numpy as np
import pytest

from scrollmesh import InputError, load_case, load_example, read_displacements, save_case
from scrollmesh.cli import main
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.node_tables import read_nodes

CASE = load_example(
    "air-expander", {"machine.tip_gap": "30 um", "machine.fixed_end_angle": "1170 deg"}
)
HEADER = "x [m],y [m],z [m],ux [m],uy [m],uz [m]"
HEIGHT = CASE.machine.height


def nodes(case, number):
    """Round the wrap at three heights, and over the plate's face, as the solids stand."""
    outline, gap = case_scroll(case).outlines(0.0, 0.15)[number], case.machine.tip_gap
    plan = outline[:: len(outline) // 300 + 1]
    plan = np.append(plan, outline[-1])
    levels = np.linspace(0, HEIGHT - gap, 3) + (0 if number else gap)
    rim = 0.06 * np.exp(1j * np.arange(12) * math.pi / 6)
    rows = [(plan, level) for level in levels] + [(rim, 0.0 if number else HEIGHT)]
    return np.vstack([np.column_stack([z.real, z.imag, 0 * z.real + level]) for z, level in rows])


def table(path, points, moves):
    rows = np.hstack([points, np.broadcast_to(moves, points.shape)])
    np.savetxt(path, rows, "%.9g", ",", header=HEADER, comments="")
    return path


def gaps(found, side):
    side = case_scroll(found.case).sides[side]
    headings = np.linspace(side.own.involute_seal + 1, side.end_angle, 50)
    return headings, side.gap(headings) - found.case.machine.flank_gap


def test_a_scroll_that_shifts_changes_each_gap_by_its_part_along_the_normal(tmp_path):
    found = read_displacements(
        CASE, orbiting=table(tmp_path / "o.csv", nodes(CASE, 1), [8e-6, 0, 3e-6])
    )
    for side in (0, 1):
        headings, change = gaps(found, side)
        assert change == pytest.approx(-8e-6 * np.sin(headings), abs=1e-7)
    assert found.offsets.fixed_tip == pytest.approx([-3e-6] * len(found.offsets.wrap_angle))
    assert found.least_tip_gap.gap == pytest.approx(27e-6)


def test_a_row_that_is_left_out_is_warned_of(tmp_path):
    path = table(tmp_path / "o.csv", nodes(CASE, 1), [8e-6, 0, 3e-6])
    lines = path.read_text().splitlines()
    path.write_text("\n".join([*lines[:5], "#" + lines[5], *lines[6:]]))
    (warning,) = read_displacements(CASE, orbiting=path).warnings
    assert "o.csv: left out row 6" in warning


def test_each_contact_is_read_at_its_own_crank_angle(tmp_path):
    """A scroll that is always pushed out along its crank closes every gap alike."""
    angles, scroll = np.arange(12) * math.pi / 6, case_scroll(CASE)
    pushes = 1e-5 * scroll.offset(angles) / CASE.machine.orbit_radius
    files = [
        table(tmp_path / f"{k}.csv", nodes(CASE, 1), [push.real, push.imag, 0])
        for k, push in enumerate(pushes)
    ]
    found = read_displacements(CASE, orbiting=files, angles=angles)
    for side in (0, 1):
        assert gaps(found, side)[1] == pytest.approx(-1e-5, rel=0.04)
    with pytest.raises(InputError, match="12 load cases, and --angle gives 0"):
        read_displacements(CASE, orbiting=files)


@pytest.mark.parametrize(("lean", "touches"), [(2e-5, False), (6e-5, True)])
def test_a_wall_that_leans_gives_its_mean_gap_unless_it_touches(lean, touches, tmp_path):
    points = nodes(CASE, 0)
    file = table(tmp_path / "f.csv", points, np.outer(1 - points[:, 2] / HEIGHT, [lean, 0, 0]))
    found = read_displacements(CASE, fixed=file)
    assert found.least_flank_gap.gap == pytest.approx(5e-5 - lean, abs=3e-7)
    assert found.least_flank_gap.height == 0
    if touches:
        assert "would touch" in found.warnings[0]
        with pytest.raises(InputError, match="would touch"):
            case_scroll(found.case)
    else:
        assert gaps(found, 0)[1].min() == pytest.approx(-lean / 2, rel=0.02)


def test_the_command_adds_to_a_cold_relief_in_a_drawings_frame(drawn, tmp_path, capsys):
    points, placement = nodes(drawn, 0), case_scroll(drawn).placement
    plan = placement.drawn(points @ [1, 1j, 0])
    points[:, 0], points[:, 1] = plan.real, plan.imag
    file = table(tmp_path / "f.csv", points, [0, 4e-6, 0])
    case, output = str(save_case(drawn, tmp_path / "case.toml")), str(tmp_path / "offsets.csv")
    options = ["--fixed", str(file), "-o", output, "--set", "machine.offsets.fixed_inner=7 um"]
    for frame, status in (("solids", 2), ("drawing", 0)):
        with pytest.raises(SystemExit) as stop:
            main(["displacements", case, *options, "--frame", frame, "--json"])
        assert stop.value.code == status
    printed = capsys.readouterr()
    assert "has no nodes on the fixed wrap's inner flank" in printed.err
    assert not json.loads(printed.out)["touches"]
    offsets = load_case(case, {"machine.offsets": output}).machine.offsets
    angles, values = np.array(offsets.table("fixed_inner"))[:, 100:-2]
    # The drawing's y is our −y, and the flank's normal into the metal is −i·exp(iφ).
    assert values == pytest.approx(7e-6 + 4e-6 * np.cos(angles), abs=1e-7)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        (
            "Node\tX Location (mm)\tY Location (mm)\tZ Location (mm)\tUX (mm)\tUY (mm)\tUZ (mm)",
            None,
        ),
        ("Node Label,X,Y,Z,U-U1,U-U2,U-U3", "mm"),
        ('"ID","Points:0","Points:1","Points:2","U:0","U:1","U:2"', "mm"),
        ("% Model: scroll\n% id X Y Z u (mm) v (mm) w (mm)", "mm"),
        ("NOEUD;COOR_X;COOR_Y;COOR_Z;DX;DY;DZ", "mm"),
    ],
)
def test_the_usual_headings_are_read(header, unit, tmp_path):
    mark = next((mark for mark in "\t;," if mark in header), " ")
    (tmp_path / "n.txt").write_text(header + "\n" + "7 1 2 3 0.5 -2.5e-1 0\n".replace(" ", mark))
    (found,) = read_nodes(tmp_path / "n.txt", unit)
    assert [*found.points[0], *found.moves[0]] == [1e-3, 2e-3, 3e-3, 5e-4, -2.5e-4, 0]


def test_load_cases_in_one_table_are_kept_apart(tmp_path):
    points, angles = nodes(CASE, 0), [0, math.pi]
    files = [table(tmp_path / f"{k}.csv", points, [k * 1e-5, 0, 0]) for k in (1, 2)]
    rows = [file.read_text().splitlines()[1:] for file in files]
    steps = [f"Step-{k},{row}" for k, each in enumerate(rows) for row in each]
    (tmp_path / "steps.csv").write_text("\n".join([f"Step,{HEADER}", *steps[::-1]]))
    apart, together = (
        read_displacements(CASE, fixed=each, angles=angles)
        for each in (files, tmp_path / "steps.csv")
    )
    assert together.offsets.fixed_inner == pytest.approx(apart.offsets.fixed_inner, abs=1e-8)
    stated = tmp_path / "stated.csv"
    stated.write_text("\n".join([f"{HEADER},angle [deg]", *(f"{row},0" for row in rows[0])]))
    for given, message in ((stated, "their own crank angles"), ([stated, files[1]], "Only some")):
        with pytest.raises(InputError, match=message):
            read_displacements(CASE, fixed=given, angles=angles)
    (tmp_path / "mixed.csv").write_text("\n".join([HEADER, *rows[0], *rows[1]]))
    with pytest.raises(InputError, match="move the same place in different ways"):
        read_displacements(CASE, fixed=tmp_path / "mixed.csv")
    (tmp_path / "twice.csv").write_text("\n".join([HEADER, *rows[0], *rows[0]]))
    assert len(read_nodes(tmp_path / "twice.csv", None)) == 1


def test_files_that_cannot_be_right_are_refused(tmp_path):
    wrong = table(tmp_path / "o.csv", nodes(CASE, 1), [0, 0, 0])
    large = table(tmp_path / "f.csv", nodes(CASE, 0), [0.02, 0, 0])
    (tmp_path / "part.csv").write_text("x [m],y [m],z [m],ux [m]\n0,0,0,0\n")
    (tmp_path / "a.frd").write_text(
        "    2C\n -1         1 0.00000E+00 0.00000E+00 0.00000E+00\n -3\n"
    )
    failed = " -4  DISP  4\n -1         1         NaN         NaN         NaN\n -3\n"
    (tmp_path / "nan.frd").write_text((tmp_path / "a.frd").read_text() + failed)
    for file, unit, message in (
        (tmp_path / "nan.frd", "mm", "values that are not numbers"),
        (wrong, None, "has no nodes on the fixed wrap"),
        (large, None, "no longer a clearance"),
        (tmp_path / "part.csv", None, "no column for uy or uz"),
        (tmp_path / "a.frd", None, "--unit mm"),
        (tmp_path / "a.frd", "mm", "lacks nodes or their displacements"),
        (tmp_path / "none.csv", None, "no such file"),
    ):
        with pytest.raises(InputError, match=message):
            read_displacements(CASE, fixed=file, unit=unit)
