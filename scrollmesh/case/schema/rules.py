"""Rules that tie the keys of one table together. None needs the geometry or a fluid's tables."""

import math

from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.case.model.study_settings import Generator
from scrollmesh.case.schema.tables import RuleError


def check_generator(generator: Generator) -> None:
    """Refuse a torque constant below the voltage constant, which would create energy."""
    # The slack is for a data sheet's rounding.
    if generator.torque_per_current < 0.99 * generator.voltage_constant:
        raise RuleError(
            "torque_constant",
            f"{generator.torque_per_current:.4g} N m/A is below voltage_constant, "
            f"{generator.voltage_constant:.4g} V s/rad, so the generator would make energy. "
            "Check both units, or leave it out to make them equal.",
        )


def check_mesh(mesh: MeshSettings) -> None:
    """Raise a RuleError if keys of [mesh] conflict, or if its step does not divide 360°."""
    at_wall = [key for key in ("first_cell", "y_plus") if getattr(mesh, key) is not None]
    if len(at_wall) == 2:
        raise RuleError("y_plus", "first_cell is given too. Keep one of them.")
    if at_wall and mesh.spacing == "uniform":
        raise RuleError(at_wall[0], 'uniform spacing cannot meet it. Use spacing "tanh" or "sinh".')
    if mesh.pipe == "conformal" and mesh.layout != "pocket":
        raise RuleError("pipe", 'a conformal pipe needs layout "pocket". Use "sliding".')
    _check_step(mesh)


def _check_step(mesh: MeshSettings) -> None:
    """Refuse a crank-angle step that does not divide 360°, and name the nearest that does."""
    if math.isclose(mesh.steps * mesh.step, math.tau, rel_tol=1e-9):
        return
    step = math.degrees(mesh.step)

    def error(steps: int) -> float:
        """How far the step of this many steps in a revolution is from the given one, in degrees."""
        return abs(360 / steps - step)

    steps = min(math.floor(360 / step), math.ceil(360 / step), key=error)
    remedy = f'The nearest step that does is "{360 / steps:.10g} deg" ({steps} steps)'
    # These are the counts whose step has at most two decimals.
    round_steps = min((n for n in range(1, 36001) if 36000 % n == 0), key=error)
    if round_steps != steps:
        remedy += f'; the nearest round one is "{360 / round_steps:g} deg"'
    raise RuleError("step", f"{step:.10g} deg does not divide 360 deg. {remedy}.")
