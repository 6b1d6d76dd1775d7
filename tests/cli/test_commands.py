import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import scrollmesh


def test_geometry(command):
    status, out, _ = command("geometry", "case.toml", "--json", "--set", "mesh.step=10 deg")
    result = json.loads(out)
    assert status == 0
    assert result["volume_ratio"] == pytest.approx(2.0, abs=1e-3)
    assert result["orbit_radius"] == pytest.approx(np.pi * 2.37e-3 - 4.08e-3 - 50e-6)
    assert len(result["chambers"]["port_area"]) == 36
    assert "28.215 cm³" in command("geometry", "case.toml")[1]


def test_geometry_shows_both_ratios_where_they_differ(command):
    result = json.loads(command("geometry", "case.toml", "--json")[1])
    assert result["true_volume_ratio"] > 1.3 * result["nominal_volume_ratio"]
    out = command("geometry", "case.toml")[1]
    assert f"{result['true_volume_ratio']:.4g}, as the noses go on sealing" in out
    command("init", "orc-expander", "orc.toml")
    assert "True volume ratio" not in command("geometry", "orc.toml")[1]


def test_mesh_and_quality(command):
    status, out, _ = command("mesh", "case.toml", "-o", "m", "--angle", "90 deg", "--json")
    assert (status, json.loads(out)["steps"]) == (0, 1)
    assert 'timestep="90"' in Path("m/mesh.pvd").read_text()
    result = json.loads(command("quality", "case.toml", "--json")[1])
    assert result["cells"] == json.loads(out)["cells"]
    assert result["min_scaled_jacobian"] > 0
    assert result["where"]["max_non_orthogonality_deg"]["block"] == 5
    command("init", "thin-wall-compressor", "thin.toml")
    status, _, err = command("quality", "thin.toml", "--set", "mesh.along=16")
    assert (status, "A cell is inverted" in err) == (1, True)


def test_foam(command):
    arguments = ("foam", "case.toml", "-o", "f", "--set", "mesh.step=5 deg", "--revolutions", "2")
    status, out, err = command(*arguments, "--json")
    assert (status, json.loads(out)["end_time"]) == (0, pytest.approx(0.04))
    assert [line.split()[0] for line in err.splitlines()[:2]] == ["Writing", "Warning:"]
    assert command(*arguments)[0] == 2
    assert command(*arguments, "--force")[0] == 0


def test_chamber(command):
    status, out, _ = command("chamber", "case.toml", "--json", "-o", "c")
    result = json.loads(out)
    assert status == 0
    assert result == json.loads(Path("c/result.json").read_text())
    traces = np.genfromtxt("c/traces.csv", delimiter=",", names=True)
    mean = np.trapezoid(traces["port_flow_kgs"], traces["angle_deg"]) / 360
    assert mean == pytest.approx(result["mass_flow"], rel=2e-3)
    for name in ("pv", "pressure", "volumes", "forces", "losses"):
        assert imread(f"c/{name}.png").std() > 0.05
    assert f"{result['indicated_power']:.5g} W" in command("chamber", "case.toml")[1]


def test_view_draws_the_angle_asked_for(command):
    for name, angle in (("a.png", "0 deg"), ("b.png", "180 deg")):
        assert command("view", "case.toml", "--screenshot", name, "--angle", angle)[0] == 0
    assert np.abs(imread("a.png") - imread("b.png")).mean() > 0.02


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("geometry", "absent.toml"), "absent.toml"),
        (("geometry", "case.toml", "--set", "machine.hieght=2 mm"), "height"),
        (("geometry", "case.toml", "--set", "port.diameter=20 mm"), "at most 11.565 mm"),
        (("mesh", "case.toml", "-o", "m", "--angle", "90"), "--angle"),
        (("mesh", "case.toml", "-o", "."), "not empty"),
        (("foam", "case.toml", "-o", "f", "--revolutions", "nan"), "--revolutions"),
        (("init", "air-expander", "case.toml"), "--force"),
        (("init",), "orc-expander"),
        (("view", "case.toml", "--screenshot", "a.jpg"), ".png"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(command, arguments, message):
    status, out, err = command(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["case.toml"]


def test_help_imports_no_heavy_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "scrollmesh", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "geometry" in done.stdout
    assert not [name for name in ("numpy", "numba", "vtk", "CoolProp") if name in done.stderr]


def test_every_public_name_resolves():
    assert all(getattr(scrollmesh, name) for name in scrollmesh.__all__)
