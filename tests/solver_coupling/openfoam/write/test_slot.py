"""A straight slot, meshed and solved like a tip gap, against the closed form for laminar flow."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from small_cases import DEPTH, constraints, write_settings, write_turbulence

from scrollmesh import build_mesh, load_example
from scrollmesh.meshgen.surroundings.tip_gap import tip_fractions
from scrollmesh.meshgen.topology.faces import PartFaces, in_order, join
from scrollmesh.meshgen.topology.prisms import Edges, Prisms, structured_quads
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter
from scrollmesh.solver_coupling.openfoam.write.patches import WALL, Patch, matching
from scrollmesh.solver_coupling.openfoam.write.poly_mesh import write_faces

TEMPERATURE, STEPS = 300.0, 150
# Dynamic heads spent at the entry: one to speed the gas up, and 0.674 to develop its profile
# (Shah and London, Laminar Flow Forced Convection in Ducts, 1978).
ENTRY = 1.674
AIR = {"molar_mass": 0.02896, "heat_capacity": 1005, "viscosity": 18.5e-6, "conductivity": 0.026}


def write_slot_mesh(mesh, folder):
    """The machine's own levels and spacing: a channel, a tip gap, and the next channel."""
    # A quarter turn from a contact, where the channel has its mean width.
    mouth = mesh.plane(math.pi / 2)[-1]
    length, width = mesh.scroll.machine.thickness, np.abs(mouth - mouth[0])
    gap = mesh.parts[2].prisms.levels
    parts, points = [], []
    for xs, levels in (
        (-width[::-1], mesh.channel.levels),
        (length * tip_fractions(mesh.counts.tip_across), gap),
        (length + width, mesh.channel.levels),
    ):
        quads = structured_quads(np.arange(2 * len(xs)).reshape(-1, 2))
        prisms = Prisms(quads, levels, quads[:, 0])
        numbers = sum(map(len, points)) + np.arange(prisms.point_count)
        parts.append(PartFaces(prisms, numbers, sum(part.prisms.cell_count for part in parts)))
        points.append(prisms.points(xs[:, None] + 1j * np.array([0, DEPTH])))

    def end(part, side, layers=slice(None)):
        quad = 0 if side == 3 else len(part.prisms.quads) - 1
        return part.sides(Edges.along(([quad], side)), layers)

    (high, slot, low), lining, above = parts, slice(mesh.lining), slice(mesh.lining, None)
    walls = [face for part in parts for face in (part.floor(), part.lids())]
    sides = [
        part.sides(Edges.along((np.arange(len(part.prisms.quads)), side)))
        for part in parts
        for side in (0, 2)
    ]
    patches = {
        "high": Patch(end(high, 3), {"type": "patch"}),
        "low": Patch(end(low, 1), {"type": "patch"}),
        "walls": Patch(join(*walls, end(high, 1, above), end(low, 3, above)), WALL),
        "sides": Patch(join(*sides), {"type": "symmetry"}),
        **matching({"entry": end(slot, 3), "atEntry": end(high, 1, lining)}),
        **matching({"exit": end(slot, 1), "atExit": end(low, 3, lining)}),
    }
    inside = in_order([group for part in parts for group in part.inside()])
    write_faces(
        Axes.of(mesh).to_solver(np.vstack(points)), *inside, patches, folder / "constant/polyMesh"
    )
    xs = [
        own[part.prisms.hexahedra(), 0].mean(axis=1)
        for own, part in zip(points, parts, strict=True)
    ]
    return patches, np.clip(np.concatenate(xs) / length, 0, 1)


def write_slot_fields(fields, places, high, low):
    def write(name, dimensions, value, wall, opening, upstream=None, cells=None):
        conditions = {"wall": wall, "high": upstream or opening, "low": opening}
        fields.write(name, f"[{dimensions} 0 0 0]", value, conditions | constraints(), cells)

    fixed, free = {"type": "fixedValue"}, {"type": "zeroGradient"}
    ends = [dict.fromkeys(("p0", "value"), f"uniform {p}") for p in (low, high)]
    ends = [{"type": "totalPressure", **end} for end in ends]
    write("p", "1 -1 -2 0", low, free, *ends, high + (low - high) * places)
    write("T", "0 0 0 1", TEMPERATURE, fixed, fixed)
    write("U", "0 1 -1 0", (0, 0, 0), fixed, {"type": "pressureInletOutletVelocity"})
    write_turbulence(fields, 1e-5)


def slot_flows(folder, openfoam, gap, high, low, options=None):
    """The solver's mass flux, and the closed form's."""
    duty = {"operation.inlet_pressure": high, "operation.outlet_pressure": low}
    duty |= {"operation.fluid": AIR}
    case = load_example("air-expander", duty | {"machine.tip_gap": gap} | (options or {}))
    patches, places = write_slot_mesh(build_mesh(case), folder)
    write_slot_fields(FieldWriter(folder / "0", patches), places, high, low)
    step, flow = case.mesh.step / case.operation.speed, {"flow": ("exit", "sum", ["phi"])}
    write_settings(folder, case, solver_gas(case.operation), step, STEPS, flow)
    openfoam(folder, "rhoPimpleFoam")
    fluxes = read_monitor(folder, "flow").values[:, 0] / (gap * DEPTH)

    # Isothermal Poiseuille flow. A parabolic profile carries 6/5 of the mean flow's momentum.
    viscosity, pv = AIR["viscosity"], 8.314462 / AIR["molar_mass"] * TEMPERATURE

    def excess(flux):
        friction = 24 * viscosity * case.machine.thickness * flux / gap**2
        return (
            (high - ENTRY * flux**2 * pv / high / 2) ** 2
            - low**2
            - pv * (friction + 2.4 * flux**2 * math.log(high / low))
        )

    return fluxes, brentq(excess, 0, high / math.sqrt(pv))


@pytest.mark.openfoam
@pytest.mark.parametrize(
    ("microns", "high", "low"),
    [(5, 5, 1), (5, 4, 2), (5, 4, 3.6), (15, 2, 1), (15, 1.2, 1), (30, 1.2, 1)],
)
def test_the_flow_is_within_3_percent(microns, high, low, tmp_path, openfoam):
    fluxes, exact = slot_flows(tmp_path, openfoam, 1e-6 * microns, 1e5 * high, 1e5 * low)
    print(f"{microns} um, {high} to {low} bar: {fluxes[-1] / exact - 1:+.1%} from {exact:.4g}")
    assert fluxes[-1] == pytest.approx(fluxes[-20], rel=1e-3)
    assert fluxes[-1] == pytest.approx(exact, rel=0.03)
