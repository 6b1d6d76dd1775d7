import json

import pytest


def test_a_wrap_written_as_points_is_the_same_machine(command):
    status, out, _ = command("geometry", "case.toml", "--points", "wrap.csv", "--json")
    before = json.loads(out)
    assert (status, before["fit"]) == (0, None)
    assert command("geometry", "case.toml", "--points", "wrap.csv")[0] == 2

    traced = "case.toml", "--set", "machine.points=wrap.csv"
    after = json.loads(command("geometry", *traced, "--json")[1])
    for key in ("displacement", "volume_ratio", "orbit_radius", "discharge_angle", "port_centre"):
        assert after[key] == pytest.approx(before[key], rel=1e-4)
    assert after["chambers"]["port_area"] == pytest.approx(
        before["chambers"]["port_area"], abs=1e-8
    )
    assert after["fit"]["least_thickness"] == pytest.approx(4.08e-3, abs=1e-7)
    assert "Residual of the fit" in command("geometry", *traced)[1]
