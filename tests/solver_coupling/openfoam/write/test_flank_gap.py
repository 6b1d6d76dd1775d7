"""One flank gap at rest, on the default grid and settings, against marching solutions."""

import math

import numpy as np
import pytest
from small_cases import DEPTH, constraints, write_duct, write_settings, write_turbulence

from scrollmesh import build_mesh, load_example
from scrollmesh.chamber.physics.flank_law import flank_flux
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter
from scrollmesh.solver_coupling.openfoam.write.laminar_throats import (
    laminar_constraint,
    laminar_rows,
)
from scrollmesh.solver_coupling.openfoam.write.poly_mesh import write_zones
from scrollmesh.solver_coupling.openfoam.write.setup import choose_substeps
from scrollmesh.solver_coupling.resolution import leakage_error

pytestmark = pytest.mark.openfoam

RADIUS, TEMPERATURE, VISCOSITY, STEPS = 0.2727, 240.0, 1.69e-5, 240
AIR = {"molar_mass": 0.02896, "heat_capacity": 1005, "viscosity": VISCOSITY, "conductivity": 0.024}
# The crank angle at which air-expander's outermost gap has that radius.
ANGLE = 3.0
# Gap in µm, pressures in bar, and the flow in g/s/m from the compressible thin-gap equations,
# marched along h = g + x²/(2·RADIUS) by a code that shares nothing with the solver.
LAMINAR = [(50, 2.2, 1, 16.80), (30, 1.3, 1, 1.383), (20, 3, 1, 5.183), (10, 5, 2.5, 2.370)]


def straightened(mesh):
    """The machine's own rows about its outermost contact, laid on the parabola."""
    plane, gap = mesh.plane(ANGLE)[mesh.along // 2 :], mesh.scroll.machine.flank_gap
    wrap = mesh.scroll.wrap
    contact = wrap.inner.point(wrap.end_angle - ANGLE)
    middle = np.abs(plane[:, 0] - contact).argmin()
    widths = np.abs(plane[:, -1] - plane[:, 0])
    runs = np.cumsum(widths > 1.5e-3)
    rows = np.flatnonzero(runs == runs[middle])
    ahead = ((plane[rows, 0] - contact) / (plane[middle + 1, 0] - plane[middle - 1, 0])).real
    sides = np.where(rows == middle, np.sign(ahead), np.sign(rows - middle))
    xs = sides * np.sqrt(2 * RADIUS * np.maximum(widths[rows] - gap, 0))
    fractions = np.abs(plane[middle] - plane[middle, 0]) / widths[middle]
    return xs[:, None] + 1j * np.outer(widths[rows], fractions - 0.5)


def gap_flow(folder, openfoam, microns, high, low, options=None):
    """In g/s/m, and the mesh."""
    gap, high, low = 1e-6 * microns, 1e5 * high, 1e5 * low
    duty = {"inlet_pressure": high, "outlet_pressure": low, "inlet_temperature": TEMPERATURE}
    keys = {f"operation.{key}": value for key, value in (duty | {"fluid": AIR}).items()}
    case = load_example("air-expander", keys | {"machine.flank_gap": gap} | (options or {}))
    mesh, gas = build_mesh(case), solver_gas(case.operation)
    plane, density = straightened(mesh), gas.ends.inlet.density
    fields = FieldWriter(folder / "0", write_duct(folder, plane))

    length, choked = (
        3 * math.pi / 8 * math.sqrt(2 * RADIUS * gap),
        0.685 * math.sqrt(high * density),
    )
    flux = flank_flux(high, density, 1.0, VISCOSITY, choked, gap, length, math.log(high / low), 0.0)
    rows = laminar_rows(plane, np.abs(plane[:, 0].real).argmin(), gap, flux * gap / VISCOSITY)
    write_zones(
        folder / "constant/polyMesh", "cell", {"a": np.flatnonzero(rows.repeat(mesh.across))}
    )

    def write(name, dimensions, value, wall, openings, cells=None):
        conditions = dict(zip(("wall", "high", "low"), ({"type": wall}, *openings), strict=True))
        fields.write(name, f"[{dimensions} 0 0 0]", value, conditions | constraints(), cells)

    total = {"psi": "thermo:psi", "gamma": gas.gamma}
    shares = np.cumsum(np.diff(plane[:, 0].real) / np.abs(plane[1:, 0].imag) ** 3)
    pressures = (high + (low - high) * shares / shares[-1]).repeat(mesh.across)
    ends = [dict.fromkeys(("p0", "value"), f"uniform {p}") for p in (high, low)]
    ends = [{"type": "totalPressure", **total, **end} for end in ends]
    write("p", "1 -1 -2 0", high, "zeroGradient", ends, pressures)
    inflow = {"type": "inletOutletTotalTemperature", "T0": f"uniform {TEMPERATURE}", **total}
    write("T", "0 0 0 1", TEMPERATURE, "zeroGradient", [inflow] * 2)
    write("U", "0 1 -1 0", (0, 0, 0), "fixedValue", [{"type": "pressureInletOutletVelocity"}] * 2)
    write_turbulence(fields, VISCOSITY / density, case.cfd.turbulence)
    step = case.mesh.step / case.operation.speed / choose_substeps(case, mesh, gas)
    laminar = {"laminar": laminar_constraint("a")} if rows.any() else {}
    write_settings(folder, case, gas, step, STEPS, {"flow": ("low", "sum", ["phi"])}, laminar)
    openfoam(folder, "rhoPimpleFoam")
    flows = 1e3 * read_monitor(folder, "flow").values[:, 0] / DEPTH
    # Sound rings on between the open ends, so take means.
    earlier, later = flows[STEPS // 2 :].reshape(2, -1).mean(axis=1)
    assert later == pytest.approx(earlier, rel=5e-3)
    return later, case, mesh


@pytest.mark.parametrize(("microns", "high", "low", "marched"), LAMINAR)
def test_a_laminar_gap_is_within_3_percent(microns, high, low, marched, tmp_path, openfoam):
    flow, *_ = gap_flow(tmp_path, openfoam, microns, high, low)
    print(f"{microns} um: {flow:.4g} g/s/m, {flow / marched - 1:+.1%}")
    assert flow == pytest.approx(marched, rel=0.03)


def test_a_turbulent_gap(tmp_path, openfoam):
    """A mixing length gives 101.7 g/s/m, and k-ω SST resolved to the wall 108.7."""
    flow, *_ = gap_flow(tmp_path, openfoam, 30, 20, 10)
    print(f"turbulent: {flow:.4g} g/s/m")
    assert 98 < flow < 112


@pytest.mark.parametrize(
    "options", [{"mesh.across": 5}, {"mesh.along": 116}, {"cfd.order": "first"}], ids=str
)
def test_the_warning_knows_about_how_wrong_a_grid_is(options, tmp_path, openfoam):
    """On a gap that the estimate was not fitted to. benchmarks/thin_gap.py gives its flow."""
    microns, high, low, marched = 14, 3.5, 2, 2.420
    flow, case, mesh = gap_flow(tmp_path, openfoam, microns, high, low, options)
    estimate = leakage_error(mesh.across, mesh.rows_per_throat, case.cfd.order)
    assert 0.6 < abs(flow / marched - 1) / estimate < 1.6


def test_a_turbulent_gap_with_k_epsilon(tmp_path, openfoam):
    """It has no damping near a wall, and leaks too little: the manual gives this figure."""
    flow, *_ = gap_flow(tmp_path, openfoam, 30, 20, 10, {"cfd.turbulence": "k-epsilon"})
    assert flow == pytest.approx(88.7, rel=0.02)
