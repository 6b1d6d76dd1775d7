"""The friction that makes a tip film pass what the true gap would, with nothing to compile.

In a slot of gap h and length t, a mass flux G needs the gradient of pressure

    −dp/dx = (G/ρ)·(F·C + G/(2·t)),        F = 12·μ·φ/h² + ζ·G/(2·t).

- φ is 1 in laminar flow. In turbulent flow it follows Dean (1978), whose Darcy factor is
  0.347/Re^¼ with Re = 2·G·h/μ. The greater of the two is taken, with a rounded corner.
- One dynamic head speeds the gas up, and ζ more are lost at the sharp entry. Both are spread over
  the slot's length, so the law is the same in every cell and for both directions.
- C is the factor of Fanno's adiabatic flow, (1 + (γ − 1)·M²)/(1 − M²). It grows without bound as
  the Mach number M nears 1, so the slot chokes.

The film's lid and floor bear this friction, through their eddy viscosity, which is an expression.
Each must bear exactly half. The explicit parts of their stress then cancel, which otherwise grow
from step to step in any cell that is narrower than the film is thick.

An expression in v1912 cannot read the cell beside a wall. So the wall's k, which the film has no
other use for, carries that cell's speed relative to the wall.
"""

from dataclasses import dataclass
from pathlib import Path

from scrollmesh.exporters.foam_file import Entries, write_dictionary
from scrollmesh.solver_coupling.openfoam.write import tuning

# At a sharp entry, in dynamic heads.
_ENTRY_LOSS = 0.5
# Dean's friction over the laminar one, at Re = 1.
_DEAN = 0.347 / 96
# A file in constant/. With a constant u⁺, the tabulated wall function gives nearly k = u·y/u⁺².
_TABLE, _U_PLUS = "filmSpeed", 0.01


@dataclass(frozen=True)
class FilmGas:
    """What the law needs of the gas.

    Attributes:
        viscosity: An expression in the temperature T, in Pa s.
        gamma: The exponent of an isentrope.
    """

    viscosity: str
    gamma: float


@dataclass(frozen=True)
class Slit:
    """The face between a film and the channel, whose resistance the law takes off its own.

    Attributes:
        channel_cell: The mean width of the channel's cell beside it, in m.
        film_cell: The width of the film's cell beside it, in m.
        time_step: The solver's time step, in s.
    """

    channel_cell: float
    film_cell: float
    time_step: float


@dataclass(frozen=True)
class Slot:
    """A part of a film, and the gap that it stands for. Lengths are in m.

    Attributes:
        gap: The true gap, as an expression.
        length: The true length of the path across the tip.
        thickness: The film's thickness.
        stretch: The true length of this part of the path, over its length in the film.
        variables: Those that `gap` needs, as "name = expression".
    """

    gap: str
    length: float
    thickness: float
    stretch: float = 1.0
    variables: tuple[str, ...] = ()


def write_speed_table(constant: Path) -> None:
    """Write the table that `wall_speed` reads into a case's folder `constant`."""
    table = {"x0": 0, "dx": 1, "log10": False, "bound": True, "data": (_U_PLUS,) * 3}
    write_dictionary(constant / _TABLE, table)


def wall_speed(gap: float, first_speed: float) -> Entries:
    """Build the condition that makes a film wall's k carry the speed of the cell beside it.

    At time 0 it stands for a true speed of `first_speed` in this `gap`, both in SI.
    """
    first = first_speed * gap / 2 / _U_PLUS**2
    return {
        "type": "nutTabulatedWallFunction",
        "uPlusTable": _TABLE,
        "value": f"uniform {first:.6g}",
    }


def wall_viscosity(slot: Slot, gas: FilmGas, slit: Slit) -> Entries:
    """Build the condition on a film wall's eddy viscosity that gives it the slot's friction.

    The walls' shear balances the gradient over the film's thickness b, and the film's speed is
    u = G·h/(ρ·b). So ν = (b³/4h)·(F·C + G/2t)/ρ.
    """
    b, t, gamma, choking = slot.thickness, slot.length, gas.gamma, tuning.FILM_CHOKING
    variables = [
        *slot.variables,
        f"gap = {slot.gap}",
        f"visc = {gas.viscosity}",
        f"flux = {2 * _U_PLUS**2:.6g} * rho * k / gap",
        f"dean = {_DEAN:.6g} * pow(2 * flux * gap / visc + 1e-9, 0.75)",
        "shear = 12 * visc / sqr(gap) * pow(1 + pow(dean, 8), 0.125)",
        f"head = flux / {2 * t:.6g}",
        # From the gas at rest, this is M² to first order. It is 1 where the flow chokes.
        f"choke = min({2 / (gamma + 1) / gamma:.6g} * sqr(flux) / (p * rho), {choking})",
        f"fanno = (1 + {(gamma**2 - 1) / 2:.6g} * choke) / (1 - choke)",
        f"drag = ({slot.stretch:.6g} * shear + {_ENTRY_LOSS} * head) * fanno + head",
        *_slit_correction(slot, slit),
        f"wanted = {b**3 / 4:.6g} * own * drag / (gap * rho)",
        # The law lags a step behind the flow. Going only part of the way stops oscillation.
        f"share = choke < {choking} ? (1 - choke) / 2 : 0.5",
    ]
    return {
        "type": "exprFixedValue",
        "variables": [f'"{each}"' for each in variables],
        "valueExpr": '"nut > 0 ? pow(wanted, share) * pow(nut + 1e-30, 1 - share) : wanted"',
    }


def _slit_correction(slot: Slot, slit: Slit) -> list[str]:
    """Write the expressions for `own`: the share of the slot's friction that the slits leave.

    The solver's flux through a face is a mean of both cells' speeds, plus a part that the pressure
    drives. With no speed in the channel, a slit then has the resistance of a length of film

        δ·(X + w) / (X·(1 + w·X)),

    in place of half of the film's cell. δ is the distance between the centres, w the weight of the
    channel's cell, and X the film's friction over the inertia 1.5·ρ/Δt of a time step.
    """
    delta = (slit.channel_cell + slit.film_cell) / 2
    w = slit.film_cell / 2 / delta
    return [
        f"ratio = {slot.thickness * slit.time_step / 1.5:.6g} * drag / (gap * rho)",
        f"slit = {delta:.6g} * (ratio + {w:.4g}) / (ratio * (1 + {w:.4g} * ratio))",
        f"own = max(1 - (2 * slit - {slit.film_cell:.6g}) / {slot.length:.6g}, 0.5)",
    ]
