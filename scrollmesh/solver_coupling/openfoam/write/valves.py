"""Check valves, from boundary conditions that stock OpenFOAM has.

A valve sits at its pipe's far end, where each face has the outward speed

    u ← max(0, u + (p − p_reservoir) / Z)

each time the solver updates it. So either u is 0, or the pressure p beneath the face is the
reservoir's. Unlike a switch between an outlet and a wall, this has no jump. Z is a few times the
acoustic impedance ρ·c, so that no update overshoots.
"""

from collections.abc import Iterator

from scrollmesh.errors import InputError
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll

# Z over ρ·c. The solver updates the speed up to twice for each new pressure.
_CAUTION = 4
# The share of the centre's gas that a pipe beneath a valve may hold without a word.
_SMALL_PIPE = 0.02


def valved(scroll: Scroll) -> list[Opening]:
    return [opening for opening in scroll.openings if opening.hole.shape.valve is not None]


def check_valves(scroll: Scroll) -> None:
    for opening in valved(scroll):
        if opening.hole.inwards:
            raise InputError(
                f"[{opening.hole.table}]: the CFD's valves only let gas out of the machine, and "
                "these let it in. Leave them out, or use `scrollmesh chamber`."
            )


def valve_velocity(pressure: float, impedance: float) -> Entries:
    """The condition on U, for a reservoir's `pressure` in Pa and ρ·c in kg/(m² s)."""
    # p has no gradient here, so the patch's own is that of the cell beneath.
    push = f"(p - {pressure!r}) / {_CAUTION * impedance:.6g}"
    speed = f"max(0, (U & face()) / area() + {push})"
    return {"type": "exprFixedValue", "valueExpr": f'"{speed} * face() / area()"'}


def valve_warnings(scroll: Scroll) -> Iterator[str]:
    openings = valved(scroll)
    reeds = (each.hole for each in openings if getattr(each.hole.shape.valve, "kind", "") == "reed")
    for table in dict.fromkeys(hole.table for hole in reeds):
        yield f"{table}.valve: the CFD and `compare` take the reed as an ideal check valve."
    held = sum(each.area * each.hole.shape.length for each in openings)
    if (share := held * scroll.volume_ratio / scroll.displacement) > _SMALL_PIPE:
        yield (
            f"A valve sits at its pipe's far end, and those pipes hold {share:.0%} as much as the "
            "innermost pockets. The chamber model has no such volume. Make a pipe's length the "
            "plate's thickness."
        )
