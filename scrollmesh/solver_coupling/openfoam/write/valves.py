"""Check valves, from boundary conditions that stock OpenFOAM has.

A valve is one body at its pipe's far end. Its state is the mean outward speed s over that end.

- Open, with s well above 0, it is a plain outlet at the reservoir's pressure.
- Nearly shut, it gives all of its faces one speed, and renews that at each of the solver's passes:

      s ← max(0, s + (p − p_reservoir) / Z).

  So either s is 0, or the mean pressure p beneath the valve is the reservoir's. Z is a few times
  the acoustic impedance ρ·c, so that no pass overshoots.

A mixed condition passes evenly from one to the other, so there is no jump. An open valve must not
fix its speed: a jet that meets a fixed outflow turns back, and the solver diverges.
"""

from collections.abc import Iterator

from scrollmesh.errors import InputError
from scrollmesh.exporters.foam_file import Entries
from scrollmesh.geometry.ports.openings import Opening
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.openfoam.write import tuning

# The share of the centre's gas that a pipe beneath a valve may hold without a warning.
_SMALL_PIPE = 0.02


def valved(scroll: Scroll) -> list[Opening]:
    """List the machine's openings that have a valve."""
    return [opening for opening in scroll.openings if opening.hole.shape.valve is not None]


def check_valves(scroll: Scroll) -> None:
    """Refuse a valve that lets gas into the machine, which the CFD cannot model."""
    for opening in valved(scroll):
        if opening.hole.inwards:
            raise InputError(
                f"[{opening.hole.table}]: the CFD's valves only let gas out of the machine, and "
                "these let it in. Leave them out, or use `scrollmesh chamber`."
            )


def valve_conditions(pressure: float, density: float, sound: float) -> dict[str, Entries]:
    """Build a check valve's conditions on U and p, from the state of the reservoir beyond it.

    `sound` is the speed of sound, in m/s. The keys are "U" and "p".
    """
    slow = tuning.VALVE_NEARLY_SHUT * sound
    variables = [
        "outward = (U & face()) / area()",
        "speed = weightAverage(outward)",
        f"opened = min(max(speed / {slow:.6g} - 1, 0), 1)",
    ]
    mixed = {"type": "exprMixed", "variables": [f'"{each}"' for each in variables]}
    impedance = tuning.VALVE_IMPEDANCE * density * sound
    push = f"(weightAverage(p) - {pressure!r}) / {impedance:.6g}"
    # An eddy may draw gas in through a part of an open valve. That gas starts from rest.
    static = f"{pressure!r} - {density / 2:.6g} * neg(outward) * magSqr(U)"
    return {
        "U": {
            **mixed,
            "valueExpr": f'"max(0, speed + {push}) * face() / area()"',
            "gradientExpr": '"vector(0, 0, 0)"',
            "fractionExpr": '"1 - opened"',
            "refValue": "uniform (0 0 0)",
        },
        "p": {
            **mixed,
            "valueExpr": f'"{static}"',
            "gradientExpr": '"0"',
            "fractionExpr": '"opened"',
            "refValue": f"uniform {pressure!r}",
            "valueFraction": "uniform 0",
        },
    }


def valve_warnings(scroll: Scroll) -> Iterator[str]:
    """Warn where the CFD's valves differ from the chamber model's: reeds, and large pipes."""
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
