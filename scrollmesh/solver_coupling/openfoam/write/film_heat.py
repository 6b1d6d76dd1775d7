"""The heat at a film's walls, in a run whose walls are otherwise adiabatic.

A film holds very little gas, so a small error in its energy is a large one in its temperature.

- **The walls store a little heat,** as metal does. Their temperature is a running mean of the
  gas's, so over a cycle they pass almost none. Without that, a cell through which nothing flows
  can oscillate between the solver's passes, and cool without end.
- **The orbiting walls give their work as heat,** q = τ·U_wall. The solver's energy equation has no
  work of viscous stress, so the film would pay for its own orbit against the pressure.
"""

from scrollmesh.exporters.foam_file import Entries
from scrollmesh.solver_coupling.openfoam.write import tuning

# An expression in v1912 cannot read the cell beside a wall. So the orbiting walls slip by this
# share, and the cell's velocity follows from the wall's own.
_SLIP = 1e-5

STORING_WALL: Entries = {
    "type": "exprMixed",
    "valueExpr": '"T"',
    "gradientExpr": '"0 * T"',
    "fractionExpr": f'"{tuning.FILM_WALL_MEMORY}"',
    "valueFraction": "uniform 0",
}


def slipping_wall(velocity: str) -> Entries:
    """Build the condition on U for a moving wall that slips a little, as `working_wall` needs.

    `velocity` is an expression in time.
    """
    return {
        "type": "exprMixed",
        "valueExpr": f'"{velocity}"',
        "gradientExpr": '"vector(0, 0, 0)"',
        "fractionExpr": f'"{1 - _SLIP!r}"',
        "refValue": "uniform (0 0 0)",
    }


def working_wall(
    velocity: str, thickness: float, viscosity: str, heat_capacity: float, prandtl: float
) -> Entries:
    """Build the condition on T for a wall that stores heat, and also gives its work as heat.

    Args:
        velocity: The wall's velocity, as an expression in time.
        thickness: The film's thickness, in m.
        viscosity: The gas's viscosity, as an expression in T.
        heat_capacity: Its cp, in J/(kg K).
        prandtl: Its Prandtl number.
    """
    variables = [
        f"moving = {velocity}",
        f"visc = {viscosity}",
        f"work = (rho * nut + visc) * ((moving - U) & moving) / {_SLIP * thickness / 2:.6g}",
    ]
    return {
        **STORING_WALL,
        "variables": [f'"{each}"' for each in variables],
        "gradientExpr": f'"work / ({heat_capacity:.6g} * (alphat + visc / {prandtl:.6g}))"',
    }
