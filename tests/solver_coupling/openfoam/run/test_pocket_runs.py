"""Each phase of a pocket's life, and both pipes, in the real solver."""

import math

import numpy as np
import pytest

from scrollmesh import InputError, compare_run, run_foam_case
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor

pytestmark = pytest.mark.openfoam
POCKET = {"mesh.layout": "pocket", "mesh.along": 120, "cfd.writes": 12}
CONFORMAL = {"mesh.pipe": "conformal", "mesh.across": 8, "port.diameter": "1.2 mm"}


def test_a_sealed_pocket_keeps_its_mass_and_expands_isentropically(export):
    folder = export(POCKET, angle=math.radians(90), revolutions=0.25)
    assert run_foam_case(folder).revolutions == 0.25
    mass = read_monitor(folder, "mass").values
    assert mass == pytest.approx(mass[0].item(), rel=1e-3)
    pressure, temperature = read_monitor(folder, "pockets").values[[0, -1]].T
    assert pressure[1] < 0.9 * pressure[0]
    exponent = np.diff(np.log(temperature)) / np.diff(np.log(pressure))
    assert exponent == pytest.approx(0.4 / 1.4, rel=0.03)

    with pytest.raises(InputError, match="as long as its exported frames"):
        run_foam_case(folder, extend=1)

    found = compare_run(folder)
    assert found.pockets.phase == "sealed"
    assert found.snapshots.pressure[-1] == pytest.approx(
        found.pockets.model.pressure[-1], rel=0.005
    )
    assert found.cfd.indicated_power == pytest.approx(found.chamber.indicated_power, rel=0.02)
    # The port's pipe is closed and at another pressure, which would add 11 %.
    assert found.cfd.axial_force == pytest.approx(found.chamber.axial_force, rel=0.01)
    assert found.cfd.energy_imbalance < 0.01
    assert math.isnan(found.cfd.port_pressure_drop)


@pytest.mark.parametrize(
    ("options", "degrees", "inlets"),
    [
        ({}, -90, ["mouth1", "mouth2", "port"]),
        ({}, 690, ["port"]),
        (CONFORMAL | {"cfd.substeps": 12}, None, ["port"]),
    ],
)
def test_open_pockets_gain_what_flows_in(export, options, degrees, inlets):
    angle = None if degrees is None else math.radians(degrees)
    folder = export(POCKET | options, angle=angle, revolutions=1 / 12)
    assert not run_foam_case(folder).warnings
    mass = read_monitor(folder, "mass")
    outflow = sum(read_monitor(folder, f"{name}Flow").values[2:, 0] for name in inlets)
    # The backward scheme balances the flows against the mass half a step later.
    held = 1.5 * mass.values[1:, 0] - 0.5 * mass.values[:-1, 0]
    gain = float(held[-1] - held[0])
    assert abs(gain) > 0.01 * mass.values[0, 0]
    assert -outflow @ np.diff(mass.times[1:]) == pytest.approx(gain, rel=0.01)

    found = compare_run(folder)
    assert found.pockets.phase == ("suction" if "mouth1" in inlets else "centre")
    model = found.pockets.model
    assert found.snapshots.volume[-1].sum() == pytest.approx(model.volume[-1].sum(), rel=0.003)
    assert found.cfd.mass_flow == pytest.approx(abs(outflow.mean()), rel=0.1)
    # The gas's inertia makes the CFD swing about the chamber model, and its port passes more.
    assert 0.9 < found.cfd.mass_flow / found.chamber.mass_flow < 1.4
    assert found.cfd.energy_imbalance < 0.01


def test_lost_mass_gets_a_warning(export):
    folder = export(POCKET, angle=math.radians(690), revolutions=1 / 12)
    assert not run_foam_case(folder).warnings
    monitor = next((folder / "postProcessing/mass/0").iterdir())
    *lines, (time, mass) = (line.split() for line in monitor.read_text().splitlines())
    monitor.write_text(
        "".join(" ".join(w) + "\n" for w in [*lines, (time, str(0.99 * float(mass)))])
    )
    (warning,) = run_foam_case(folder).warnings
    assert "mass balance" in warning


def test_a_run_cannot_leave_its_phase(export):
    with pytest.raises(InputError, match=r"from 0 to 504\.6 deg, which leaves 0.25 revolutions"):
        export(POCKET, angle=math.radians(90), revolutions=0.5)
