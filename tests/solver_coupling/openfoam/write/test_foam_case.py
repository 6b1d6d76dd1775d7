import subprocess

import numpy as np
import pytest

from scrollmesh import InputError, build_mesh, load_example, write_foam_case
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.write.wall_velocity import FLANKS

COARSE = {"mesh.along": 288, "mesh.across": 4, "mesh.axial": 2, "machine.flank_gap": "150 um"}
COARSE |= {"cfd.writes": 12, "mesh.step": "1 deg", "cfd.substeps": 1}
COMPRESSOR = {
    "operation.mode": "compressor",
    "operation.inlet_pressure": "1 bar",
    "operation.outlet_pressure": "3 bar",
}


def written_points(folder, count):
    data = (folder / "polyMesh/points").read_bytes()
    start = data.index(b"%d\n(" % count) + len(b"%d\n(" % count)
    return np.frombuffer(data, "<f8", 3 * count, start).reshape(-1, 3)


def monitor(folder, name):
    return np.loadtxt(next((folder / "postProcessing" / name).glob("0/*.dat")))[:, 1]


@pytest.mark.openfoam
@pytest.mark.parametrize(("duty", "direction"), [({}, -1), (COMPRESSOR, 1)])
def test_the_solver_follows_our_mesh_and_keeps_its_mass(duty, direction, tmp_path):
    case, folder = load_example("air-expander", COARSE | duty), tmp_path / "case"
    written = write_foam_case(case, folder, angle=2.0, revolutions=1 / 3)
    subprocess.run([folder / "Allrun"], check=True)

    mesh = build_mesh(case)
    times = sorted((path for path in folder.glob("0.*")), key=lambda path: float(path.name))
    assert float(times[-1].name) == pytest.approx(written.end_time)
    for step, time in enumerate(times, start=1):
        ours = mesh.points(2.0 + direction * step * np.pi / 6)
        assert np.abs(written_points(time, len(ours)) - ours).max() < 1e-9

    outflow = sum(monitor(folder, f"{name}Flow") for name in ("port", "mouth1", "mouth2"))
    mass, step = monitor(folder, "mass"), written.end_time / len(outflow)
    assert len(outflow) == 120
    # The backward scheme balances the flows against the mass half a step later.
    held = 1.5 * mass[1:] - 0.5 * mass[:-1]
    lost = held[-1] - held[0] + step * outflow[2:].sum()
    assert abs(lost) < 0.001 * step * np.abs(monitor(folder, "portFlow")).sum()

    reader = FieldReader(folder, [folder], Axes())
    fluxes = reader.fluxes(times[-1].name, "phi")
    through_walls = sum(np.abs(fluxes[reader.patches[name]]).sum() for name in FLANKS)
    assert through_walls < 1e-5 * np.abs(monitor(folder, "portFlow")).mean()

    stamp = (times[-1] / "p").stat().st_mtime_ns
    subprocess.run([folder / "Allrun"], check=True)
    assert (times[-1] / "p").stat().st_mtime_ns == stamp
    with pytest.raises(InputError, match="--force"):
        write_foam_case(case, folder)


def test_frames_cover_every_revolution(tmp_path):
    case = load_example("air-expander", COARSE | {"mesh.step": "3 deg"})
    written = write_foam_case(case, tmp_path / "case", revolutions=2.5)
    frames = (tmp_path / "case/constant/boundaryData/orbitingPlate").glob("0*")
    frames = sorted(frames, key=lambda path: float(path.name))
    assert [float(path.name) for path in frames] == pytest.approx(np.arange(302) * 0.02 / 120)
    assert written.end_time == pytest.approx(0.05)
    texts = [(frames[k] / "pointDisplacement").read_text() for k in (7, 247, 8)]
    assert texts[0] == texts[1] != texts[2]


def test_a_long_step_is_warned_of_or_divided(tmp_path):
    case = load_example("air-expander", {"mesh.step": "5 deg"})
    assert "gap by up to 6%" in write_foam_case(case, tmp_path / "a").warnings[0]
    case = load_example(
        "thin-wall-compressor", {"mesh.step": "120 deg", "machine.outer_start_angle": "0.5 rad"}
    )
    written = write_foam_case(case, tmp_path / "b")
    assert written.steps in (6, 12, 24, 48)
    assert f"a frame every {360 / written.steps:g}°" in written.warnings[0]


def test_too_few_cells_are_warned_of_and_a_preset_is_not(tmp_path):
    few = load_example("air-expander", {"mesh.across": 4, "mesh.step": "2 deg"})
    assert "leakage will be about 14% too high" in write_foam_case(few, tmp_path / "a").warnings[0]
    assert not write_foam_case(
        load_example("air-expander", {"mesh.preset": "coarse"}), tmp_path / "b"
    ).warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"operation.inlet_quality": 0.9}, "inlet_quality.*scrollmesh chamber"),
        ({"operation.inlet_temperature": "40 degC"}, "liquid"),
        ({"operation.fluid": "R1234"}, "operation.fluid.*R123"),
    ],
)
def test_duties_that_the_solver_cannot_take(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        write_foam_case(load_example("orc-expander", options), tmp_path / "case")
    assert not list(tmp_path.iterdir())
