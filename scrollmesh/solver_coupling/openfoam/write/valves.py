"""Check valves, from boundary conditions that stock OpenFOAM has.

A valve sits at its pipe's far end. Open, that end has the reservoir's pressure and a free
velocity. Shut, it is a wall. It opens when the pressure beneath it passes the reservoir's, and
shuts when the flow turns.
"""

from collections.abc import Iterator

from scrollmesh.errors import InputError
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll

# In kg/s: more than rounding leaves on a shut valve.
_FLOWING = 1e-12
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


def valve_pressure(pressure: float) -> Entries:
    """The condition on p, for a reservoir at this `pressure` in Pa."""
    return _switched(f'"{pressure!r}"', '"0"', f'"{_is_open(pressure)} ? 1 : 0"')


def valve_velocity(pressure: float) -> Entries:
    """The same on U."""
    rest = '"vector(0, 0, 0)"'
    return _switched(rest, rest, f'"{_is_open(pressure)} ? 0 : 1"')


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


def _is_open(pressure: float) -> str:
    return f"(weightAverage(internalField(p)) > {pressure!r} || sum(phi) > {_FLOWING})"


def _switched(value: str, gradient: str, fraction: str) -> Entries:
    """Its successor, uniformMixed, is not in v1912."""
    expressions = {"valueExpr": value, "gradientExpr": gradient, "fractionExpr": fraction}
    return {"type": "exprMixed", **expressions}
