"""Rules that tie the keys of one table together. None needs the geometry or a fluid's tables."""

import math

from scrollmesh.case.model.dimensions import Port, Tip
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.case.model.study_settings import Generator
from scrollmesh.case.schema.tables import RuleError
from scrollmesh.fluids.duty import IdealGas, Operation

TIP_KEYS = {
    "perfect": (),
    "two-arc": ("inner_start_angle", "convex_radius"),
    "arc-line-arc": ("inner_start_angle", "convex_radius", "concave_radius"),
}
ALL_TIP_KEYS = TIP_KEYS["arc-line-arc"]
# The keys whose place an outline takes.
PORT_SHAPE_KEYS = ("diameter", "centre", "kidney")
INLET_STATES = ("inlet_temperature", "inlet_quality")


def check_tip(tip: Tip) -> None:
    for key in ALL_TIP_KEYS:
        given, needed = getattr(tip, key) is not None, key in TIP_KEYS[tip.shape]
        if needed and not given:
            raise RuleError(key, f'the shape "{tip.shape}" needs it. Add it to [machine.tip].')
        if given and not needed:
            raise RuleError(
                key, f'the shape "{tip.shape}" does not take it. Remove it, or change the shape.'
            )


def check_port(port: Port) -> None:
    if port.outline is None and port.diameter is None:
        raise RuleError("diameter", "missing. Add it to [port], or give an outline.")
    for key in PORT_SHAPE_KEYS:
        if port.outline is not None and getattr(port, key) is not None:
            raise RuleError(key, "the outline gives the port's shape and place. Keep one of them.")


def check_gas(gas: IdealGas) -> None:
    if gas.heat_capacity <= gas.gas_constant:
        raise RuleError(
            "heat_capacity",
            f"{gas.heat_capacity:.6g} J/kg/K must exceed the gas constant, {gas.gas_constant:.6g} "
            "J/kg/K. Give it per kg at constant pressure, and check molar_mass.",
        )


def check_operation(operation: Operation) -> None:
    if operation.inlet_temperature is None and operation.inlet_quality is None:
        raise RuleError("inlet_temperature", "missing. Add it, or inlet_quality for a wet inlet.")
    if operation.inlet_quality is not None:
        if operation.inlet_temperature is not None:
            raise RuleError("inlet_quality", "inlet_temperature is given too. Keep one of them.")
        if isinstance(operation.fluid, IdealGas):
            raise RuleError(
                "inlet_quality", "an ideal gas has none. Give inlet_temperature, or name a fluid."
            )
    inlet, outlet = operation.inlet_pressure, operation.outlet_pressure
    if (outlet - inlet) * operation.direction <= 0:
        side, machine = ("above", "a") if operation.mode == "compressor" else ("below", "an")
        remedy = "Change one of them" if inlet == outlet else "Swap them, or change the mode"
        raise RuleError(
            "outlet_pressure",
            f"{outlet / 1e5:.6g} bar must be {side} inlet_pressure, {inlet / 1e5:.6g} bar, "
            f"in {machine} {operation.mode}. {remedy}.",
        )


def check_generator(generator: Generator) -> None:
    # The slack is for a data sheet's rounding.
    if generator.torque_per_current < 0.99 * generator.voltage_constant:
        raise RuleError(
            "torque_constant",
            f"{generator.torque_per_current:.4g} N m/A is below voltage_constant, "
            f"{generator.voltage_constant:.4g} V s/rad, so the generator would make energy. "
            "Check both units, or leave it out to make them equal.",
        )


def check_mesh(mesh: MeshSettings) -> None:
    at_wall = [key for key in ("first_cell", "y_plus") if getattr(mesh, key) is not None]
    if len(at_wall) == 2:
        raise RuleError("y_plus", "first_cell is given too. Keep one of them.")
    if at_wall and mesh.spacing == "uniform":
        raise RuleError(at_wall[0], 'uniform spacing cannot meet it. Use spacing "tanh" or "sinh".')
    if mesh.pipe == "conformal" and mesh.layout != "pocket":
        raise RuleError("pipe", 'a conformal pipe needs layout "pocket". Use "sliding".')
    _check_step(mesh)


def _check_step(mesh: MeshSettings) -> None:
    if math.isclose(mesh.steps * mesh.step, math.tau, rel_tol=1e-9):
        return
    step = math.degrees(mesh.step)

    def error(steps: int) -> float:
        return abs(360 / steps - step)

    steps = min(math.floor(360 / step), math.ceil(360 / step), key=error)
    remedy = f'The nearest step that does is "{360 / steps:.10g} deg" ({steps} steps)'
    # These are the counts whose step has at most two decimals.
    round_steps = min((n for n in range(1, 36001) if 36000 % n == 0), key=error)
    if round_steps != steps:
        remedy += f'; the nearest round one is "{360 / round_steps:g} deg"'
    raise RuleError("step", f"{step:.10g} deg does not divide 360 deg. {remedy}.")
