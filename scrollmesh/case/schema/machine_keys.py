"""The keys of [machine], [port] and [housing], and the rules that tie them together."""

import math
from collections.abc import Collection, Mapping

from scrollmesh.case.model.dimensions import Housing, Kidney, Machine, PointMachine, Port, Tip
from scrollmesh.case.schema.clearance_keys import OFFSETS, TIP_SEAL
from scrollmesh.case.schema.compressor_keys import VALVE
from scrollmesh.case.schema.keys import Key, Point, Quantity, fold
from scrollmesh.case.schema.point_key import PointTable
from scrollmesh.case.schema.solid_keys import FromSolids
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.schema.wrap_size import WrapSize, displaced_sizes
from scrollmesh.case.units import kinds

TIP_KEYS = {
    "perfect": (),
    "round": (),
    "two-arc": ("inner_start_angle", "convex_radius"),
    "arc-line-arc": ("inner_start_angle", "convex_radius", "concave_radius"),
}
ALL_TIP_KEYS = TIP_KEYS["arc-line-arc"]
# The keys whose place an outline takes.
PORT_SHAPE_KEYS = ("diameter", "centre", "kidney")


def check_tip(tip: Tip) -> None:
    """Check that [machine.tip], the wrap's nose, has exactly the keys that its shape needs."""
    for key in ALL_TIP_KEYS:
        given, needed = getattr(tip, key) is not None, key in TIP_KEYS[tip.shape]
        if needed and not given:
            raise RuleError(key, f'the shape "{tip.shape}" needs it. Add it to [machine.tip].')
        if given and not needed:
            raise RuleError(
                key, f'the shape "{tip.shape}" does not take it. Remove it, or change the shape.'
            )


def check_port(port: Port) -> None:
    """Check that the port has either an outline or a diameter."""
    if port.outline is None and port.diameter is None:
        raise RuleError("diameter", "missing. Add it to [port], or give an outline.")
    for key in PORT_SHAPE_KEYS:
        if port.outline is not None and getattr(port, key) is not None:
            raise RuleError(key, "the outline gives the port's shape and place. Keep one of them.")


TIP = Table(
    Tip,
    {
        "inner_start_angle": Quantity(kinds.ANGLE),
        "convex_radius": Quantity(kinds.LENGTH, least=0, bare_most=0.05),
        "concave_radius": Quantity(kinds.LENGTH, above=0),
    },
    check_tip,
)

_EVERY_MACHINE: dict[str, Key | Table] = {
    "height": Quantity(kinds.LENGTH, above=0, bare_most=0.9),
    "flank_gap": Quantity(kinds.GAP, least=0),
    "tip_gap": Quantity(kinds.GAP, least=0),
    "offsets": OFFSETS,
    "tip_seal": TIP_SEAL,
}

POINT_MACHINE = Table(
    PointMachine,
    {"points": PointTable(), "mating_points": PointTable(), **_EVERY_MACHINE},
    optional=("height",),
    alternatives=FromSolids(),
)

MACHINE = Table(
    Machine,
    {
        "base_radius": Quantity(kinds.LENGTH, above=0),
        "thickness": Quantity(kinds.LENGTH, above=0),
        "pitch": Quantity(kinds.LENGTH, above=0),
        "orbit_radius": Quantity(kinds.LENGTH, above=0),
        "outer_initial_angle": Quantity(kinds.ANGLE),
        "end_thickness": Quantity(kinds.LENGTH, above=0),
        "inner_initial_angle": Quantity(kinds.ANGLE),
        "outer_start_angle": Quantity(kinds.ANGLE),
        "end_angle": Quantity(kinds.ANGLE, above=0),
        "fixed_end_angle": Quantity(kinds.ANGLE, above=0),
        "tip": TIP,
        **_EVERY_MACHINE,
    },
    optional=("base_radius", "thickness"),
    variant=("points", POINT_MACHINE),
    alternatives=WrapSize(),
)

KIDNEY = Table(
    Kidney,
    {
        "radius": Quantity(kinds.LENGTH, above=0),
        "span": Quantity(kinds.ANGLE, least=math.radians(1), most=math.tau),
        "direction": Quantity(kinds.ANGLE),
    },
)

PORT = Table(
    Port,
    {
        "diameter": Quantity(kinds.LENGTH, above=0),
        "length": Quantity(kinds.LENGTH, above=0, bare_most=0.9),
        "centre": Point(Quantity(kinds.LENGTH, bare_most=0.05)),
        "outline": PointTable(is_port=True),
        "kidney": KIDNEY,
        "valve": VALVE,
        "tilt": Quantity(kinds.ANGLE, least=0, most=math.radians(45)),
        "tilt_direction": Quantity(kinds.ANGLE),
    },
    check_port,
    optional=("diameter",),
)

HOUSING = Table(
    Housing,
    {
        "diameter": Quantity(kinds.LENGTH, above=0, bare_most=2),
        "pipe_diameter": Quantity(kinds.LENGTH, above=0),
        "pipe_length": Quantity(kinds.LENGTH, above=0, bare_most=0.9),
        "pipe_direction": Quantity(kinds.ANGLE),
    },
)


def displaced_keys(
    changes: Mapping[tuple[str, ...], object], machine: Collection[str] = ()
) -> list[tuple[str, ...]]:
    """Return the paths of the keys to drop from the file, as these overrides replace them.

    `changes` maps each --set key's path to its value. For example, a port's outline replaces its
    diameter. `machine` names the keys that the file has in [machine].
    """
    given = {path[:2] for path, value in changes.items() if value is not None}
    changed = [path[-1] for path in given if path[:-1] == ("machine",)]
    kept = [key for key in machine if changes.get(("machine", key), key) is not None]
    paths: list[tuple[str, ...]] = [("machine", key) for key in displaced_sizes(changed, kept)]
    if ("machine", "points") in given:
        paths += [("machine", key) for key in MACHINE.keys if key not in POINT_MACHINE.keys]
    if ("port", "outline") in given:
        paths += [("port", key) for key in PORT_SHAPE_KEYS]
    if ("port", "diameter") in given:
        paths.append(("port", "outline"))
    shape = fold(changes.get(("machine", "tip", "shape")))
    if shape in TIP_KEYS:
        paths += [("machine", "tip", key) for key in ALL_TIP_KEYS if key not in TIP_KEYS[shape]]
    return paths
