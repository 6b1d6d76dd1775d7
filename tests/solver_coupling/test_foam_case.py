import subprocess

import numpy as np
import pytest

from scrollmesh import InputError, JobError, build_mesh, load_example, write_foam_case

COARSE = {"mesh.along": 288, "mesh.across": 4, "mesh.axial": 2, "machine.flank_gap": "150 um"}
COARSE |= {"cfd.writes": 12, "mesh.step": "1 deg"}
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
    lost = mass[-1] - mass[0] + step * outflow[1:].sum()
    assert abs(lost) < 0.005 * step * np.abs(monitor(folder, "portFlow")).sum()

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


def test_a_long_step_is_warned_of_or_refused(tmp_path):
    case = load_example("air-expander", {"mesh.step": "5 deg"})
    assert "gap by up to 6%" in write_foam_case(case, tmp_path / "a").warnings[0]
    case = load_example(
        "thin-wall-compressor", {"mesh.step": "120 deg", "machine.outer_start_angle": "0.5 rad"}
    )
    with pytest.raises(JobError, match=r"Shorten mesh\.step"):
        write_foam_case(case, tmp_path / "b")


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
