"""The keys that a calibration may change, with their starting values, sizes and ranges."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from scrollmesh.case import Case
from scrollmesh.case.dotted_keys import resolve_key, single_keys, value_of
from scrollmesh.case.model.dimensions import Machine
from scrollmesh.case.schema.keys import Quantity
from scrollmesh.chamber.physics.wall_heat import shell_conductance
from scrollmesh.errors import InputError
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.geometry.polygons import equal_diameter
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.semi_empirical.expander import expansion_ratio

# The tables that describe a duty or a study, and not the machine.
_NOT_FITTED = ("operation.", "mesh.", "cfd.", "generator.")
_FRICTION = ("chamber.friction_torque", "chamber.viscous_friction")
_MOST_PORT_COEFFICIENT = 10.0
# The scales of keys whose own size says nothing of how wrong they may be.
_SPREADS = {"machine.end_angle": 3.0, "vapour_injection.wrap_angle": 1.5, "motor.efficiency": 0.05}
_DEFAULTS = {
    "chamber": (
        "machine.flank_gap",
        "chamber.flank_gap_growth",
        "machine.tip_gap",
        "chamber.thrust_friction",
    ),
    "semi-empirical": (
        "semi_empirical.clearance",
        "semi_empirical.clearance_relief",
        "semi_empirical.volume_ratio",
    ),
}


@dataclass(frozen=True)
class Parameter:
    """One case key to fit, with its starting value, its usual size and its bounds.

    Those numbers are the key's value raised to `power`, in which the model is more nearly linear.
    """

    key: str
    start: float
    # A usual size. Before the data, the value is known to about twice this.
    scale: float
    least: float
    most: float
    # Whether `least` itself is refused, as a height of zero is.
    open_below: bool
    # A laminar leak grows as the cube of its gap, so the slope at a small gap says nothing.
    is_gap: bool = False
    power: float = 1.0
    # Whether its distance from zero means nothing, so that only `scale` sizes a step.
    is_offset: bool = False
    # The range of the key's own value in real machines.
    plausible: tuple[float, float] = (-math.inf, math.inf)

    def value(self, coordinate: float) -> float:
        """Convert a number of the fit back to the key's own value, rounded to six digits.

        The fit works on the value raised to `power`, so this takes that root of `coordinate`.
        """
        return float(f"{coordinate ** (1 / self.power):.6g}")


def choose_parameters(
    case: Case, measured: Collection[str], fit: Iterable[str], fix: Iterable[str]
) -> list[Parameter]:
    """List the parameters to fit: the keys in `fit`, without those in `fix`.

    If `fit` is empty, the keys are chosen to suit the `measured` quantities.
    """
    keys = [resolve_key(name, "--fit") for name in fit] or _default_keys(case, measured)
    fixed = {resolve_key(name, "--fix") for name in fix}
    chosen = [_parameter(case, key) for key in dict.fromkeys(keys) if key not in fixed]
    ranges = _plausible(case)
    chosen = [replace(one, plausible=ranges.get(one.key, one.plausible)) for one in chosen]
    if not chosen:
        raise InputError("--fix leaves nothing to fit. Fix fewer keys, or name others with --fit.")
    return chosen


def least_height(case: Case) -> float:
    """The least wrap height, in m, that a fit may choose. It is 0 without a housing.

    A housing's pipe must fit between the wraps' tips, with room for their gaps to grow.
    """
    if case.housing is None:
        return 0.0
    machine = case.machine
    return min(1.02 * case.housing.pipe_diameter + 2 * machine.tip_gap, machine.height)


def _default_keys(case: Case, measured: Collection[str]) -> list[str]:
    """The keys to fit if the user names none: those that affect the `measured` quantities."""
    keys = ["machine.height", *_DEFAULTS[case.study.model], "chamber.port_coefficient", *_FRICTION]
    is_compressor = case.require_operation().mode == "compressor"
    if not {"shaft_power", "electric_power"}.intersection(measured):
        keys = [key for key in keys if "friction" not in key and "volume_ratio" not in key]
    elif is_compressor and isinstance(case.machine, Machine) and not case.machine.fixed_end_angle:
        keys.append("machine.end_angle")
    if "electric_power" in measured and isinstance(value_of(case, "motor.efficiency"), float):
        keys.append("motor.efficiency")
    settings, has_shell = case.chamber, _has_shell(case)
    if has_shell and {"mass_flow", "outlet_temperature"}.intersection(measured):
        keys.append("motor.suction_heating")
    has_walls = settings.heat_transfer != "none" or has_shell
    is_given = settings.wall_temperature is not None or (
        case.walls is not None and case.walls.is_table and case.study.model == "chamber"
    )
    if "outlet_temperature" in measured and has_walls and not is_given:
        keys.append("chamber.ambient_conductance")
        if has_shell:
            keys.append("motor.discharge_cooling")
    if "injection_flow" in measured:
        keys.append("vapour_injection.coefficient")
        # Holes that are given by their centres are where the drawing has them.
        if value_of(case, "vapour_injection.centres") is None:
            keys.append("vapour_injection.wrap_angle")
    return keys


def _has_shell(case: Case) -> bool:
    """Whether the machine counts as hermetic, as any compressor with a motor does."""
    return case.motor is not None and case.require_operation().mode == "compressor"


def _gas_torque(case: Case) -> float:
    """A rough estimate of the gas's torque on the shaft, in N m."""
    scroll, operation = case_scroll(case), case.require_operation()
    load = operation.high_pressure - operation.low_pressure
    return load * scroll.displacement / scroll.volume_ratio / math.tau


def _plausible(case: Case) -> dict[str, tuple[float, float]]:
    """The range that each key has in real machines of this size.

    The ranges are generous, and are our own judgement. Gaps scale with the orbit's radius.
    """
    scroll, operation, torque = case_scroll(case), case.require_operation(), _gas_torque(case)
    gap, load = (
        0.015 * scroll.machine.orbit_radius,
        operation.high_pressure - operation.low_pressure,
    )
    bore = equal_diameter(scroll.port_area)
    most = {
        "machine.flank_gap": gap,
        "machine.tip_gap": gap,
        "semi_empirical.clearance": gap,
        "chamber.flank_gap_growth": gap / load,
        "chamber.thrust_friction": 0.15,
        "chamber.journal_friction": 0.05,
        "chamber.oldham_friction": 0.2,
        "chamber.friction_torque": 0.4 * torque,
        "chamber.viscous_friction": 0.4 * torque / operation.speed,
        # Forced convection, in place of free.
        "chamber.ambient_conductance": 10 * shell_conductance(scroll, is_hermetic=_has_shell(case)),
        "motor.suction_heating": 0.9,
        "motor.discharge_cooling": 0.9,
        "recess.depth": scroll.machine.height,
        "recess.diameter": 2 * bore,
    }
    ranges = {key: (0.0, limit) for key, limit in most.items()}
    for plenum in scroll.plenums:
        ranges |= {
            f"{plenum.table}.volume": (0.02 * scroll.displacement, 300 * scroll.displacement),
            f"{plenum.table}.pipe_diameter": (0.3 * bore, 10 * bore),
            f"{plenum.table}.pipe_length": (0.0, 20.0),
        }
    return ranges | {
        "motor.efficiency": (0.6, 0.97),
        "motor.inverter_efficiency": (0.85, 0.99),
        "chamber.port_coefficient": (0.3, 1.0),
        "bypass.coefficient": (0.3, 1.0),
        "vapour_injection.coefficient": (0.1, 1.0),
    }


def _offset(key: str, start: float, scroll: Scroll) -> Parameter:
    """Build the parameter of a key in `machine.offsets`: the depth of metal taken off one face.

    `start` is its value before the fit, in m. It may go negative and add metal, until its gap is
    nearly closed, and has no upper bound. `wrap_angle` is not a face, and raises an InputError.
    """
    if key.endswith("wrap_angle"):
        raise InputError(f"--fit: {key} only gives the offsets' angles. Name a face instead.")
    size, room = 0.005 * scroll.machine.orbit_radius, scroll.machine.tip_gap
    if not key.endswith("_tip"):
        side = scroll.sides[1 if key.endswith(("orbiting_inner", "fixed_outer")) else 0]
        room = 0.99 * float(side.gap(side.sealing_headings()).min()) - start
    return Parameter(key, start, max(abs(start), size), -room, math.inf, False, is_offset=True)


def _default_sizes(scroll: Scroll) -> dict[str, float | None]:
    """The sizes that the lines and a round recess have, by key, where the case may give none."""
    recess = scroll.recess_opening
    sizes = {"recess.diameter": None if recess is None else recess.diameter}
    for plenum in scroll.plenums:
        sizes[f"{plenum.table}.pipe_diameter"] = plenum.line_diameter
        sizes[f"{plenum.table}.pipe_length"] = plenum.line_length
    return sizes


def _parameter(case: Case, key: str) -> Parameter:
    """Build the parameter of one key, or raise InputError if that key cannot be fitted."""
    kind = single_keys()[key]
    if not isinstance(kind, Quantity) or key.startswith(_NOT_FITTED):
        raise InputError(
            f"--fit: {key} is not a number that describes the machine. Name one such as "
            "machine.flank_gap."
        )
    scroll, operation = case_scroll(case), case.require_operation()
    start = expansion_ratio(case) if key == "semi_empirical.volume_ratio" else value_of(case, key)
    if start is None and key == "chamber.ambient_conductance":
        start = shell_conductance(scroll, is_hermetic=_has_shell(case))
    if start is None and key.endswith(".coefficient") and value_of(case, key.split(".")[0]):
        start = case.chamber.port_coefficient
    if start is None and key.startswith("machine.offsets."):
        start = 0.0
    if start is None:
        start = _default_sizes(scroll).get(key)
    if start is not None and not isinstance(start, float | int):
        raise InputError(f"--fit: {key} is a list or a map in this case, and not one number.")
    if start is None:
        raise InputError(f"--fit: the case has no {key} to start from. Give it a value there.")

    if key == "chamber.port_coefficient":
        # The pressure that the port loses goes as the inverse square.
        most, loss = max(_MOST_PORT_COEFFICIENT, start), start**-2
        return Parameter(key, loss, max(loss, 2.0), most**-2, math.inf, open_below=True, power=-2)
    load = operation.high_pressure - operation.low_pressure
    thrust = load * scroll.displacement
    torque = 0.1 * _gas_torque(case)
    usual = {
        "machine.flank_gap": 0.01 * scroll.machine.orbit_radius,
        "chamber.flank_gap_growth": 0.01 * scroll.machine.orbit_radius / load,
        "machine.tip_gap": 0.005 * scroll.machine.orbit_radius,
        "semi_empirical.clearance": 0.01 * scroll.machine.orbit_radius,
        "semi_empirical.clearance_relief": 0.003 * scroll.machine.orbit_radius,
        "chamber.thrust_friction": 0.05,
        "chamber.friction_torque": torque,
        "chamber.viscous_friction": torque / operation.speed,
        "chamber.balance_force": 0.2 * thrust / scroll.machine.height,
        "chamber.ambient_conductance": 5 * shell_conductance(scroll, is_hermetic=_has_shell(case)),
        "chamber.journal_friction": 0.01,
        "chamber.oldham_friction": 0.05,
        "motor.suction_heating": 0.3,
        "motor.discharge_cooling": 0.3,
        "motor.slip": 0.03,
        "machine.tip_seal.gap": 0.001 * scroll.machine.orbit_radius,
        "machine.tip_seal.back_area": (0.1 * scroll.machine.orbit_radius) ** 2,
    }
    if key.startswith("machine.offsets."):
        return _offset(key, start, scroll)
    scale = max(abs(start), usual.get(key, 0.0)) or (0.0 if kind.kind.si else 1.0)
    scale = _SPREADS.get(key, scale)
    if not scale:
        raise InputError(
            f"--fit: {key} is 0, so its usual size is unknown. Start it from another value."
        )
    if key == "machine.height" and case.housing is not None:
        return Parameter(key, start, scale, least_height(case), kind.most, open_below=False)
    least = max(kind.least, kind.above)
    # With no flank gap the fitted case could not be meshed.
    open_below = math.isfinite(kind.above) or key == "machine.flank_gap"
    is_gap, is_offset = key.endswith("_gap"), key in _SPREADS
    return Parameter(key, start, scale, least, kind.most, open_below, is_gap, is_offset=is_offset)
