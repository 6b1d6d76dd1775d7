"""Results as CalculiX, Abaqus and ANSYS write them give the gaps of a plain table."""

import json
import random
import re
import time

import made_up_nodes as made
import numpy as np
import pytest
from made_up_nodes import ABAQUS_NAMES, CASE, abaqus, abaqus_table, abaqus_title, ansys_axis, frd

from scrollmesh import InputError, read_displacements, save_case
from scrollmesh.cli import main
from scrollmesh.stress.node_tables import read_nodes

POINTS = made.coarse_nodes()
MOVES = made.grown(POINTS)
BOTH = np.hstack([POINTS, MOVES])
INCREMENTS = [(1, 0, share * MOVES) for share in (0.25, 0.5, 1)]
AXES = {f"fixed-{axis}.txt": ansys_axis(POINTS, MOVES[:, k]) for k, axis in enumerate("xyz")}
# Each has its files, and words from the one kind of warning that it gives.
FORMS = {
    "plain": ({"a.csv": made.csv(POINTS, MOVES)}, ""),
    "CalculiX": ({"a.frd": frd(POINTS, INCREMENTS[2:])}, ""),
    "CalculiX on Windows": (
        {"a.frd": frd(POINTS, INCREMENTS[2:], made.long_exponent).replace("\n", "\r\n")},
        "",
    ),
    "increments": ({"a.frd": frd(POINTS, INCREMENTS)}, "only the last increment"),
    "a static step, then modes": (
        {"a.frd": frd(POINTS, [(1, 0, MOVES), (2, 2, 9 * MOVES)])},
        "left out each step that is marked MODAL",
    ),
    "an unfinished job": ({"a.frd": frd(POINTS, INCREMENTS[2:])[:-6]}, "lacks the 9999"),
    "Abaqus": ({"a.rpt": abaqus(POINTS, MOVES)}, ""),
    "Abaqus with no footer": (
        {"a.rpt": abaqus_title() + abaqus_table(ABAQUS_NAMES, BOTH, footer=False)},
        "",
    ),
    "Abaqus with a table for each variable": (
        {
            "a.rpt": abaqus_title()
            + "".join(
                abaqus_table([name], BOTH[:, [k]], is_one_line=True)
                for k, name in enumerate(ABAQUS_NAMES)
            )
        },
        "",
    ),
    "Abaqus with two parts": (
        {
            "a.rpt": abaqus_title()
            + abaqus_table(ABAQUS_NAMES, BOTH[:50], "WRAP-1")
            + abaqus_table(ABAQUS_NAMES, BOTH[50:], "PLATE-1")
        },
        "",
    ),
    "Abaqus with two frames": (
        {"a.rpt": abaqus(POINTS, MOVES, frame="Increment 10:") + abaqus(POINTS, MOVES / 2)},
        "only the last increment",
    ),
    "ANSYS": (AXES, "because of its name"),
    "ANSYS with numbered results, and one file saved by a spreadsheet": (
        AXES
        | {"fixed-y.txt": AXES["fixed-y.txt"].replace("Deformation", "Deformation 2")}
        | {"fixed-z.txt": re.sub(r"(?m)^\d+", r"\g<0>.0", AXES["fixed-z.txt"])},
        "because of its name",
    ),
    "ANSYS with the places apart": (
        {"nodes.lis": made.ansys_nlist(POINTS)}
        | {
            f"U{axis}.xls": ansys_axis(None, MOVES[:, k], slice(None, None, (-1) ** k))
            for k, axis in enumerate("XYZ")
        },
        "because of its name",
    ),
    "ANSYS's listings": (
        {"n.lis": made.ansys_nlist(POINTS), "u.lis": made.ansys_prnsol(MOVES)},
        "",
    ),
    "ANSYS's listings in one": ({"a.lis": made.ansys_prnsol(MOVES) + made.ansys_nlist(POINTS)}, ""),
}


def written(folder, files):
    for name, text in files.items():
        (folder / name).write_bytes(text.encode())
    return [folder / name for name in files]


@pytest.mark.parametrize("form", FORMS)
def test_each_programs_form_gives_the_same_gaps(form, tmp_path):
    files, warning = FORMS[form]
    found = read_displacements(CASE, fixed=written(tmp_path, files), unit="mm")
    assert found.least_flank_gap.gap == pytest.approx(35.8e-6, abs=0.05e-6)
    assert found.offsets.fixed_tip == pytest.approx([2e-6] * len(found.offsets.wrap_angle))
    assert {warning in text for text in found.warnings} == ({True} if warning else set())


def test_the_command_takes_each_files_axis(tmp_path, capsys):
    files = written(tmp_path, dict(zip(("1.txt", "2.txt", "3.txt"), AXES.values(), strict=True)))
    options = [f"--fixed=u{axis}={file}" for axis, file in zip("xyz", files, strict=True)]
    command = ["displacements", str(save_case(CASE, tmp_path / "c.toml")), *options[::-1]]
    for output, status in ((files[0], 2), (tmp_path / "out.csv", 0)):
        with pytest.raises(SystemExit) as stop:
            main([*command, "-o", str(output), "--force", "--json"])
        assert stop.value.code == status
    found = json.loads(capsys.readouterr().out)
    assert found["least_flank_gap"]["gap"] == pytest.approx(35.8e-6, abs=0.05e-6)
    assert found["warnings"] == []


def test_increments_are_load_cases_if_each_has_an_angle(tmp_path):
    steps = [(k, 0, moves) for k, (_, _, moves) in enumerate(INCREMENTS, 1)]
    halves = [(k, 0, share * moves) for k, _, moves in steps for share in (0.5, 1)]
    files = {f"{k}.frd": frd(POINTS, each) for k, each in enumerate((steps, INCREMENTS, halves))}
    first, *others = (
        read_displacements(CASE, fixed=file, unit="mm", angles=np.radians([0, 120, 240]))
        for file in written(tmp_path, files)
    )
    assert [each.offsets for each in others] == [first.offsets] * 2


def test_named_steps_keep_their_order_whatever_their_increments(tmp_path):
    text = abaqus(POINTS, MOVES, step="Total", frame="Increment 6:")
    text += abaqus(POINTS, 2 * MOVES, step="Press")
    first, second = read_nodes(written(tmp_path, {"a.rpt": text}), "mm")
    assert second.moves == pytest.approx(2 * first.moves, rel=1e-4)


def test_the_unloaded_state_is_warned_of(tmp_path):
    files = written(tmp_path, {"a.rpt": abaqus(POINTS, 0 * MOVES, frame="Increment 0:")})
    (warning,) = read_displacements(CASE, fixed=files, unit="mm").warnings
    assert "no node moves" in warning


X, Y, Z = AXES.values()
REFUSED = {
    "its step is marked MODAL": {"a.frd": frd(POINTS, [(1, 2, MOVES)])},
    "its step is a buckling mode": {"a.frd": frd(POINTS, [(1, 4, MOVES)])},
    "amplitudes of a vibration": {"a.frd": frd(POINTS, INCREMENTS).replace("DISP ", "DISPI", 1)},
    "line 4 is damaged": {"a.frd": frd(POINTS, INCREMENTS).replace("-1         2", "-1         1")},
    "A mode shape": {"a.rpt": abaqus(POINTS, MOVES, frame="Mode  1: Value = 6.6E+08 Freq = 4100")},
    "do not append": {"a.rpt": abaqus(POINTS, MOVES) + abaqus(POINTS, 2 * MOVES)},
    "row 20 is not a node's number and 6": {"a.rpt": abaqus(POINTS, MOVES).replace(" 0.", "", 1)},
    "of a vibration": {"a.lis": made.ansys_prnsol(MOVES).replace("TIME=", "FREQ=")},
    "RSYS,0": {"a.lis": made.ansys_nlist(POINTS).replace("DSYS=      0", "DSYS=      1")},
    "no column for x, y or z": {"a.lis": made.ansys_prnsol(MOVES)},
    "no column for ux, uy or uz": {"a.txt": X.replace("Directional", "Total")},
    "no column for uz": {"x.txt": X, "y.txt": Y},
    "as ux=FILE": {"x.txt": X, "y.txt": Y, "third.txt": Z},
    "do not hold the same nodes": {"x.txt": X, "y.txt": Y, "z.txt": Z[: Z.index("\r\n90\t")]},
    "cannot be along two axes": {"x.txt": X, "y.txt": X, "z.txt": Z},
    "one mesh": {"x.txt": X, "y.txt": Y, "z.txt": ansys_axis(POINTS + 1, MOVES[:, 2])},
    "far too large": {"a.csv": made.csv(POINTS * 1e300, MOVES)},
    "over 1,000 load cases": {
        "a.csv": "x,y,z,ux,uy,uz,angle [deg]\n" + "".join(f"0,0,0,0,0,0,{k}\n" for k in range(1001))
    },
}


@pytest.mark.parametrize("message", REFUSED)
def test_results_that_give_no_gaps_are_refused(message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_nodes(written(tmp_path, REFUSED[message]), "mm")


EXTREMES = ("1e308", "-1e999", "1E+150", "9e8", "1e-320", "0", "nan", "-inf", "9" * 400, "")


def damaged(text, rng):
    """Cut the text, or drop, repeat or swap its lines, or make a number extreme."""
    lines = text.splitlines(keepends=True)
    # The lines that give a file its structure are few, so they are chosen more often.
    heads = [k for k, line in enumerate(lines) if len(re.findall(r"\d\.\d", line)) < 2]
    i, j = sorted(rng.choice(rng.choice([heads, range(len(lines))]) or [0]) for _ in range(2))
    match rng.randrange(6):
        case 0:
            return text[: rng.randrange(1, len(text) + 1)]
        case 1:
            del lines[i : rng.choice([i + 1, j])]
        case 2:
            lines[i:i] = lines[i : rng.choice([i, j]) + 1] * rng.choice([1, 3])
        case 3:
            lines[i], lines[j] = lines[j], lines[i]
        case _ if numbers := list(re.finditer(r"-?\d+(\.\d*)?([eE][+-]\d+)?", text)):
            old = rng.choice(numbers)
            return text[: old.start()] + rng.choice(EXTREMES).rjust(len(old[0])) + text[old.end() :]
    return "".join(lines) or "\n"


def two_angles():
    header, *rows = made.csv(POINTS, MOVES).splitlines()
    rows = [f"{row},{angle}" for angle in (0, 180) for row in rows]
    return "\n".join([f"{header},crank_angle [deg]", *rows])


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("form", [*FORMS, "two angles"])
def test_a_damaged_file_soon_gives_gaps_or_our_error(form, tmp_path):
    files, refusals = FORMS[form][0] if form in FORMS else {"a.csv": two_angles()}, 0
    for seed in range(15):
        rng, changed = random.Random(f"{form} {seed}"), dict(files)
        for _ in range(rng.randint(1, 3)):
            name = rng.choice(list(files))
            changed[name] = damaged(changed[name], rng)
        start = time.process_time()
        try:
            found = read_displacements(CASE, fixed=written(tmp_path, changed), unit="mm")
        except InputError:
            refusals += 1
        else:
            json.dumps(found.summary(), allow_nan=False)
        assert time.process_time() - start < 60
    assert refusals
