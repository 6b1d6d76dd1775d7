"""Solves both scrolls with CalculiX, for the gas's heat and pressure.

As in the chamber model, the scrolls are one body with the bearings, the motor and the shell. So an
even flux through each plate's back brings the heat that gives both scrolls one mean temperature T,
weighted by their faces' film coefficients h:

    Q_back = Σ A·(h·(T − T_gas) − q),

where q is any further flux into the metal. The gas's solve finds that level T, from the balance of
friction, motor and ambient.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case import Case
from scrollmesh.case.model.materials import MATERIALS, Material
from scrollmesh.chamber.running.hot_gaps import NAMES
from scrollmesh.chamber.running.wall_gas import even_angles
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.stress.coupling.cell_loads import CellLoads, WettedFaces
from scrollmesh.stress.coupling.readings import Pair, Solved
from scrollmesh.stress.elements.body import Body
from scrollmesh.stress.elements.calculix import Calculix, LoadStep
from scrollmesh.stress.elements.tetrahedra import Tetrahedra

# In m: the pressure is solved again once its change may have moved the metal by this much.
_STALE = 0.04e-6
_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False)
class MetalPass:
    """One solve of both scrolls.

    Attributes:
        solved: The fixed and the orbiting scroll's results.
        back_heats: What enters each through its back, in W.
        gas_heat: What both give the gas, from the solved temperatures of their faces, in W.
        gross_heat: The same with each face's heat counted as positive, in W.
        doubt: How far the gaps may be off because an earlier pressure was kept, in m.
    """

    solved: Pair
    back_heats: tuple[float, float]
    gas_heat: float
    gross_heat: float
    doubt: float


class MetalSide:
    """Both scrolls' finite-element models. `bodies` has the fixed one first."""

    def __init__(
        self, case: Case, scroll: Scroll, faces: WettedFaces, meshes: list[Tetrahedra], folder: Path
    ) -> None:
        assert case.materials is not None
        self._case, self._scroll, materials = case, scroll, case.materials
        supports = materials.fixed_support_diameter, materials.orbiting_support_diameter
        fixed, orbiting = (
            Body(
                Calculix(
                    mesh, elastic(materials.of(name)), materials.cold_temperature, folder, name
                ),
                cells,
                support,
            )
            for name, mesh, cells, support in zip(NAMES, meshes, faces.cells, supports, strict=True)
        )
        self.bodies = fixed, orbiting
        # For each scroll: the pressures that were last solved, and their displacements.
        self._pressed: dict[int, tuple[Floats, Floats]] = {}

    def solve(
        self, loads: tuple[CellLoads, CellLoads], level: float | None, speed: float, cores: int
    ) -> MetalPass:
        """Solve both scrolls at the shaft's `speed` in rad/s, and at the walls' `level` in K.

        With no level, no heat passes through the backs.
        """
        found = side_by_side(lambda k: self._solve(k, loads[k], level, speed), cores)
        solved, backs, heats, doubts = zip(*found, strict=True)
        heat = np.concatenate(heats)
        return MetalPass(solved, backs, float(heat.sum()), float(np.abs(heat).sum()), sum(doubts))

    def _solve(
        self, number: int, loads: CellLoads, level: float | None, speed: float
    ) -> tuple[Solved, float, Floats, float]:
        """Solve one scroll. Also return its back's heat, each cell's to the gas, and its doubt."""
        body = self.bodies[number]
        areas = body.cells.areas * body.is_wet
        back = 0.0 if level is None else float(areas @ loads.into_gas(level))
        temperatures = body.temperatures(loads.films, loads.sinks, loads.fluxes, back)
        warmed = body.displacements([LoadStep(temperatures)], "growth")[0]
        doubt = np.inf
        if number in self._pressed:
            before, moves = self._pressed[number]
            share = (np.abs(loads.pressures - before) @ areas / (np.abs(before) @ areas)).max()
            doubt = float(share * np.abs(moves).max())
        if not doubt < _STALE:
            steps = self._pressure_steps(number, loads.pressures, speed)
            self._pressed[number] = loads.pressures, body.displacements(steps, "pressure")
            doubt = 0.0
        solved = Solved(temperatures, warmed, self._pressed[number][1])
        return solved, back, areas * loads.into_gas(body.on_cells(temperatures)), doubt

    def _pressure_steps(self, number: int, pressures: Floats, speed: float) -> list[LoadStep]:
        """Make a scroll's load step for each crank angle, from the `pressures` on its cells."""
        body, case = self.bodies[number], self._case
        if number:
            back = body.back_forces(case.chamber.balance_force / body.back_area)
        else:
            operation = case.require_operation()
            diameter = case.materials and case.materials.high_pressure_diameter
            rise = operation.high_pressure - operation.low_pressure
            back = body.back_forces(rise, diameter) if diameter else body.back_forces(0.0)
        steps = []
        for angle, on_cells in zip(even_angles(len(pressures)), pressures, strict=True):
            # The orbiting scroll is thrown outwards, and its own frame is turned by half a turn.
            thrown = -complex(self._scroll.offset(angle)) * speed**2
            acceleration = np.array([thrown.real, thrown.imag, 0]) if number else None
            steps.append(LoadStep(None, body.gas_forces(on_cells) + back, acceleration))
        return steps


def side_by_side(work: Callable[[int], _Found], cores: int) -> list[_Found]:
    """Do the `work` for scroll 0 and scroll 1, both at once if there are two `cores`."""
    if cores < 2:
        return [work(0), work(1)]
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(work, (0, 1)))


def stand_in(material: Material) -> str:
    """Name the built-in material whose thermal expansion is nearest to this one's."""
    return min(MATERIALS, key=lambda name: abs(MATERIALS[name].expansion - material.expansion))


def elastic(material: Material) -> Material:
    """Give a material the modulus and the density of its `stand_in`, where it has none."""
    like = MATERIALS[stand_in(material)]
    return replace(
        material, modulus=material.modulus or like.modulus, density=material.density or like.density
    )
