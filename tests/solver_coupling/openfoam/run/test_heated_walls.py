"""The temperatures that OpenFOAM itself writes on its walls, against the table of [walls]."""

import math
from dataclasses import replace

import numpy as np
import pytest

from scrollmesh import run_foam_case
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.wall_temperatures import wall_temperature
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder
from scrollmesh.solver_coupling.solver import open_run
from scrollmesh.solver_coupling.wall_parts import wall_part

# Each face has a level of its own, 10 K from the next, and falls by 3 K for each radian.
WALLS = {"wrap_angle": ["-5 rad", "25 rad"]}
WALLS |= {face: [f"{385 + 10 * k} K", f"{295 + 10 * k} K"] for k, face in enumerate(WALL_FACES)}
SMALL = {"walls": WALLS, "mesh.along": 120, "cfd.writes": 120}
KINDS = {
    "film": {
        "machine.tip_gap": "20 um",
        "machine.tip_seal": {"width": "1.5 mm", "end_angle": "600 deg", "gap": "5 um"},
        "housing.diameter": "100 mm",
        "housing.pipe_diameter": "14 mm",
        "recess.depth": "2 mm",
    },
    "resolved": {"machine.tip_gap": "40 um", "mesh.tip_layers": 3, "mesh.tip_across": 4},
    "pocket": {"mesh.layout": "pocket"},
}


def misses(folder, write):
    """By patch: how far each face's written temperature is from the table's at its place, in K."""
    run = RunFolder.open(folder)
    time, fields = run.writes()[write], FieldReader(run.path, run.parts, run.axes)
    scroll, table, angle = case_scroll(run.case), run.case.walls, run.schedule.angle(float(time))
    quads, found = fields.points(time)[fields.corners()], {}
    for name in fields.walls:
        corners, part = quads[fields.faces_of([name])], wall_part(name)
        centres = corners[..., :2].mean(axis=1) @ np.array([1, 1j])
        up = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, 2]
        written = fields.on_patches(time, "T", [name])

        def at(owner, surface, points=centres):
            # A point on the line where a plate's table steps may belong to either side of it.
            near = points + 1e-7 * np.array([[0], [1], [-1], [1j], [-1j]])
            return wall_temperature(scroll, table, owner, surface, near, angle)

        if part == "flanks":
            expected = at(name.removesuffix("Flank"), "flank")
        elif part in ("housing", "recess"):
            expected = at("fixed" if part == "housing" else "orbiting", "plate")
        elif name == "pipeWall":
            expected = at("fixed", "plate", scroll.port_outline).mean(axis=1, keepdims=True)
        elif part in ("plates", "tips") and name != "filmEnds":
            # The fixed scroll lies above the gas, so its tip is low and faces down on it.
            is_fixed, is_low = up.sum() > 0, corners[:, 0, 2] < scroll.machine.height / 2
            owner = "fixed" if is_fixed else "orbiting"
            expected = np.where(is_low == is_fixed, at(owner, "tip"), at(owner, "plate"))
        else:
            assert 295 < written.min() <= written.max() < 435
            continue
        found[name] = np.abs(written - expected).min(axis=0)
    return found


def check(folder, write, *patches):
    found = misses(folder, write)
    assert {"fixedFlank", "orbitingFlank", "fixedPlate", "orbitingPlate", *patches} <= set(found)
    worst = {name: each.max(initial=0) for name, each in found.items()}
    assert {name: miss for name, miss in worst.items() if miss > 0.02} == {}


@pytest.mark.openfoam
@pytest.mark.parametrize(
    ("kind", "version", "cores"),
    [
        ("film", "v1912", 1),
        pytest.param("resolved", "v2412", 2, marks=pytest.mark.two_ranks),
        ("pocket", "v2412", 1),
    ],
)
def test_every_wall_has_the_tables_temperature(kind, version, cores, export, installation):
    angle = math.radians(640 if kind == "pocket" else 320)
    folder = export(SMALL | KINDS[kind], angle=angle, revolutions=2 / 120)
    solver = installation(version).solver
    assert not run_foam_case(folder, openfoam=solver, cores=cores).events
    more = {
        "film": ("fixedSeal", "orbitingTip", "housingWall", "recessFloor"),
        "resolved": ("fixedTip",),
    }
    check(folder, 2, *more.get(kind, ()))


@pytest.mark.openfoam
def test_the_walls_follow_through_a_resume_a_shorter_step_and_a_second_revolution(export):
    coarse = {"mesh.step": "3 deg", "cfd.writes": 24, "mesh.across": 2, "mesh.axial": 1}
    folder = export(SMALL | coarse, revolutions=22 / 24)
    run_foam_case(folder)
    check(folder, 22)
    run = RunFolder.open(folder)
    run.reschedule(replace(run.schedule, substeps=3))
    run_foam_case(folder, extend=4 / 24)
    check(folder, 26)
    # The coefficient is the flux over the difference to each face's own temperature.
    fields, time = FieldReader(folder, [folder], run.axes), RunFolder.open(folder).writes()[26]
    _, gas, coefficient = open_run(folder).wall_faces(26)["fixed_wall"].gas.T
    wall, flux = (fields.on_patches(time, name, ["fixedFlank"]) for name in ("T", "wallHeatFlux"))
    assert coefficient * (wall - gas) == pytest.approx(flux, rel=1e-6)


def test_an_even_table_needs_no_files(export):
    folder = export({"walls.fixed_inner": "320 K"}, revolutions=1)
    assert not list((folder / "constant/boundaryData").glob("*/*/T"))
    fields = FieldReader(folder, [folder], RunFolder.open(folder).axes)
    assert "Mapped" not in (folder / "0/T").read_text()
    assert (folder / "0/T").read_text().count("\n320\n") >= len(fields.faces_of(fields.walls)) / 2
