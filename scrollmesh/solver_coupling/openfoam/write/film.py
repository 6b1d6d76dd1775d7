"""The conditions on the tip films' lids and floors, for a machine's own gaps, seals and gas."""

import math

import numpy as np

from scrollmesh._support.arrays import Ints
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.fluids.duty import IdealGas, Operation
from scrollmesh.meshgen.boundaries import FILM_FLOORS, FILM_LIDS
from scrollmesh.meshgen.moving_mesh import MovingMesh
from scrollmesh.meshgen.parts import cell_range
from scrollmesh.meshgen.surroundings.collar import COLUMNS
from scrollmesh.solver_coupling.gas import SolverGas
from scrollmesh.solver_coupling.openfoam.write import tuning
from scrollmesh.solver_coupling.openfoam.write.film_friction import (
    FilmGas,
    Slit,
    Slot,
    wall_speed,
    wall_viscosity,
)
from scrollmesh.solver_coupling.openfoam.write.film_heat import (
    STORING_WALL,
    slipping_wall,
    working_wall,
)
from scrollmesh.solver_coupling.openfoam.write.laminar_throats import laminar_constraint
from scrollmesh.solver_coupling.openfoam.write.numerics import TIP_GAPS
from scrollmesh.solver_coupling.openfoam.write.setup import Setup
from scrollmesh.solver_coupling.openfoam.write.tip_gap_expression import (
    LEAST_GAP,
    gap_expression,
    orbit_velocity,
)

# On the gap's hydraulic diameter, for laminar flow between two walls of one temperature.
_NUSSELT = 7.54
_FREE: Entries = {"type": "zeroGradient"}


def film_conditions(
    mesh: MovingMesh,
    gas: SolverGas,
    operation: Operation,
    time_step: float,
    start_angle: float = 0.0,
) -> dict[str, dict[str, Entries]]:
    """Build the conditions that give the films' walls their friction, by field and by patch.

    The fields are the turbulence model's. `start_angle` is the crank angle at time 0. A film is the
    one layer of cells that stands for a tip gap. With none, the result is empty.
    """
    film_gas = FilmGas(viscosity_expression(gas), gas.gamma)
    found: dict[str, dict[str, Entries]] = {}
    for side, film in enumerate(mesh.films):
        # The channel is half as wide in the mean as where it is widest.
        mouth = mesh.plane(0.0)[-1]
        share = abs(mouth[1] - mouth[0]) / np.abs(np.diff(mouth)).sum()
        cell = share * mesh.scroll.machine.channel_width
        slit = Slit(float(cell), film.middle.inset * float(COLUMNS[-2]), time_step)
        slots = _slots(mesh, side, start_angle, operation.direction * operation.speed)
        for lid, floor, (slot, mean_gap) in zip(
            FILM_LIDS[side], FILM_FLOORS[side], slots, strict=False
        ):
            conditions = {
                "k": wall_speed(mean_gap, tuning.FILM_START_MACH * gas.sound_speed(operation)),
                "omega": _FREE,
                "nut": wall_viscosity(slot, film_gas, slit),
                "alphat": _wall_heat(slot.thickness / mean_gap, gas.prandtl),
            }
            for name, condition in conditions.items():
                found.setdefault(name, {}).update({lid: condition, floor: condition})
    return found


def adiabatic_walls(setup: Setup) -> dict[str, dict[str, Entries]]:
    """Build the conditions on U and T at the films' walls, by field and by patch.

    There are none if the case's walls pass heat, or if it has no films.
    """
    mesh, gas, schedule, operation = setup.mesh, setup.gas, setup.schedule, setup.operation
    if not mesh.films or setup.case.cfd_is_heated:
        return {"U": {}, "T": {}}
    share, thickness = share_of_orbit(mesh, 1), float(np.diff(mesh.films[1].level.levels)[0])
    velocity = orbit_velocity(mesh.scroll, schedule.start_angle, schedule.speed, share)
    inlet, outlet = gas.ends.inlet.temperature, gas.ends.ideal.temperature
    heat = gas.heat_capacity(operation.inlet_pressure, inlet) / 2
    heat += gas.heat_capacity(operation.outlet_pressure, outlet) / 2
    working = working_wall(velocity, thickness, viscosity_expression(gas), heat, gas.prandtl)
    # Too little gas passes under a seal to set its temperature.
    hot = _hot_centre(setup, tuning.SEAL_PERCENTILE)
    under_seal = {"type": "fixedValue", "value": f"uniform {hot!r}"}
    velocities: dict[str, Entries] = {}
    temperatures: dict[str, Entries] = {}
    for (fixed, fixed_seal), (orbiting, orbiting_seal) in (FILM_LIDS, FILM_FLOORS):
        velocities[orbiting] = slipping_wall(velocity)
        temperatures |= {fixed: STORING_WALL, orbiting: working}
        temperatures |= dict.fromkeys((fixed_seal, orbiting_seal), under_seal)
    return {"U": velocities, "T": temperatures}


def share_of_orbit(mesh: MovingMesh, side: int) -> float:
    """Find the velocity that a film's lid and floor are given, as a share of the orbit's.

    The plate drags a layer half as thick as the gap across the tip. The film's gas follows its
    walls, so they move past the wrap just fast enough to carry that much. A seal stops the layer.
    `side` is 0 for the film over the fixed wrap's tip, and 1 for the orbiting wrap's.
    """
    floor, lid = mesh.films[side].level.levels
    dragged = float(mesh.scroll.sides[side].tip_gaps.mean() / 2 / (lid - floor))
    if mesh.scroll.machine.tip_seal is not None:
        dragged = 0.0
    return 1 - dragged if side == 1 else dragged


def film_options(setup: Setup, zones: dict[str, Ints]) -> Entries:
    """Build the films' part of constant/fvOptions, and add any zone that it needs to `zones`."""
    is_laminar = setup.case.cfd.turbulence == "laminar"
    options = {"laminarFilms": laminar_constraint(None if is_laminar else TIP_GAPS)}
    if len(specks := _specks(setup.mesh)):
        zones["specks"] = specks
        options["specks"] = {
            "type": "fixedTemperatureConstraint",
            "selectionMode": "cellZone",
            "cellZone": "specks",
            "mode": "uniform",
            "temperature": _hot_centre(setup, tuning.SPECK_PERCENTILE),
        }
    return options


def _hot_centre(setup: Setup, percentile: float) -> float:
    """Find a `percentile`, 0 to 100, of the central chambers' temperature over a revolution, in K.

    With no result from the chamber model, it is the duty's highest.
    """
    if setup.prediction is None:
        return max(setup.gas.ends.inlet.temperature, setup.gas.ends.ideal.temperature)
    return float(np.nanpercentile(setup.prediction.traces.temperature[:, -2:], percentile))


def _specks(mesh: MovingMesh) -> Ints:
    """Find the films' cells that become tiny as they pass round a sharp nose: the *specks*.

    Their volume changes many times over in a step, and the time scheme then gives them wild
    temperatures. They store and pass almost nothing, so their temperature is fixed.
    """
    found = [np.empty(0, dtype=np.int64)]
    every = [
        mesh.nodes(angle)
        for angle in np.linspace(0, math.tau, tuning.SPECK_SAMPLES, endpoint=False)
    ]
    for film, part in zip(mesh.films, mesh.tip_gaps, strict=False):
        a, b, c, d = np.array([part.plane(nodes)[part.prisms.quads] for nodes in every]).T
        least = np.abs((np.conj(c - a) * (d - b)).imag).min(axis=1) / 2
        is_speck = least < (tuning.SPECK_SIZE * film.middle.inset) ** 2
        found.append(cell_range(mesh.parts, part).start + np.flatnonzero(is_speck))
    return np.concatenate(found)


def flank_scale(mesh: MovingMesh) -> float:
    """Find the factor from the force on the orbiting flank to the whole force in the plane.

    A film's slit takes a strip off the flank, and the film's walls bear the rest. With no film it
    is 1.
    """
    if not mesh.films:
        return 1.0
    height, slit = mesh.scroll.machine.height, np.diff(mesh.films[1].level.levels)[0]
    return float(1 + share_of_orbit(mesh, 1) * slit / (height - slit))


def _slots(mesh: MovingMesh, side: int, start: float, speed: float) -> list[tuple[Slot, float]]:
    """Describe the true gaps that a wrap's tip film stands for: the bare tip, and then any seal.

    Each comes with its mean gap, in m. `side` is 0 for the fixed wrap and 1 for the orbiting.
    `start` is the crank angle at time 0 in rad, and `speed` is in rad/s.
    """
    film, own, seal = mesh.films[side], mesh.scroll.sides[side], mesh.scroll.machine.tip_seal
    wrap, thickness = own.own, float(np.diff(film.level.levels)[0])
    length = float(wrap.thickness(np.linspace(wrap.involute_seal, wrap.end_angle, 200)).mean())
    gap, variables = gap_expression(mesh.scroll, side, start, speed)
    mean_gap = float(own.tip_gaps.mean()) or mesh.scroll.greatest_tip_gap
    slots = [(Slot(gap, length, thickness, variables=variables), mean_gap)]
    if seal is not None and film.on_seal.any():
        stretch = seal.width / (length - 2 * film.middle.inset)
        under_seal = max(seal.gap, LEAST_GAP)
        # The solver gives a face the mean of its cells' conductances, and not of their resistances.
        # So at each of its edges, a tight seal loses up to half a cell of its length.
        contrast = min(under_seal / mean_gap, 1) ** 3
        lost = 1 + contrast - 4 * contrast / (1 + contrast)
        stretch *= film.middle.across / (film.middle.across - lost)
        slots.append((Slot(repr(under_seal), length, thickness, stretch), under_seal))
    return slots


def _wall_heat(thickening: float, prandtl: float) -> Entries:
    """Build the condition on alphat with which a film's wall passes the true gap's heat.

    In laminar flow the wall has 3·m³ times the gas's viscosity, where m is the `thickening`. It
    needs m·Nu/4 times the gas's conductivity. The thickening is the film's thickness over the true
    gap.
    """
    turbulent_prandtl = 12 * thickening**2 * prandtl / _NUSSELT
    return {"type": "compressible::alphatWallFunction", "Prt": turbulent_prandtl}


def viscosity_expression(gas: SolverGas) -> str:
    """Write the gas's dynamic viscosity as an expression in T, in Pa s."""
    if isinstance(gas.model, IdealGas):
        return repr(gas.model.viscosity)
    factor, temperature = gas.model.sutherland
    return f"{factor:.6g} * sqrt(T) / (1 + {temperature:.6g} / T)"
