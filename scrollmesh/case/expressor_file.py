"""The expressor's file: a chiller's cycle, and two machines described as in a case."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from scrollmesh.case.loading import read_tables
from scrollmesh.case.model.case import Case
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.case.model.dimensions import Housing, Machine, PointMachine, Port
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.case.overrides import Overrides
from scrollmesh.case.schema.case_keys import CHAMBER
from scrollmesh.case.schema.keys import Name, Quantity
from scrollmesh.case.schema.machine_keys import HOUSING, MACHINE, PORT
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.schema.wall_keys import WALLS, check_walls
from scrollmesh.case.text.decoding import parse_toml, read_text
from scrollmesh.case.units import kinds
from scrollmesh.case.writing import to_toml
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation

_START = "`scrollmesh init thesis-chiller`"


@dataclass(frozen=True)
class ChillerCycle:
    """A chiller's vapour-compression cycle.

    Attributes:
        fluid: The refrigerant, by its CoolProp name.
        evaporating_temperature: In K. Where a blend glides, it is the dew point.
        condensing_temperature: Likewise, in K.
        main_efficiency: The main compressor's isentropic efficiency, as a fraction.
        superheat: At both compressors' inlets, in K.
        subcooling: At the expander's inlet, from the bubble point, in K.
        cooling_capacity: In W. A bypass valve passes the liquid that the expander does not take.
            With None, it is whatever the expander's own flow gives.
    """

    fluid: str
    evaporating_temperature: float
    condensing_temperature: float
    main_efficiency: float
    superheat: float = 0.0
    subcooling: float = 0.0
    cooling_capacity: float | None = None


@dataclass(frozen=True)
class ShaftMachine:
    """One of an expressor's machines: a case with no duty, as the cycle and the shaft set that.

    Attributes:
        machine: The wraps.
        port: The high-pressure port and its pipe.
        housing: The cylinder round the wraps, if there is one.
        chamber: The chamber model's settings.
        walls: Temperatures that vary along the walls, or None.
    """

    machine: Machine | PointMachine
    port: Port
    housing: Housing | None = None
    chamber: ChamberSettings = field(default_factory=ChamberSettings)
    walls: WallTemperatures | None = None

    def case(self, operation: Operation | None = None) -> Case:
        """Make a case of this machine alone.

        Args:
            operation: Its duty, if it is to have one.

        Returns:
            The case, with default settings in all other tables.
        """
        return Case(
            self.machine,
            self.port,
            operation,
            chamber=self.chamber,
            housing=self.housing,
            walls=self.walls,
        )


@dataclass(frozen=True)
class Expressor:
    """An expander in place of a chiller's throttle valve, and the compressor that it drives.

    Attributes:
        cycle: The chiller.
        expander: The machine that expands the condenser's liquid.
        compressor: The second compressor, on the same shaft and in parallel with the main one.
        name: The file's stem. Comparisons ignore it.
    """

    cycle: ChillerCycle
    expander: ShaftMachine
    compressor: ShaftMachine
    name: str = field(default="expressor", compare=False)


def _check_cycle(cycle: ChillerCycle) -> None:
    """Check that the temperature lift is positive, and exceeds the superheat and subcooling."""
    lift = cycle.condensing_temperature - cycle.evaporating_temperature
    if lift <= 0:
        raise RuleError(
            "condensing_temperature",
            f"{cycle.condensing_temperature:.6g} K must be above evaporating_temperature, "
            f"{cycle.evaporating_temperature:.6g} K. Check both, and their units.",
        )
    for key, outcome in (
        ("superheat", "the vapour would leave the evaporator as warm as the condenser"),
        ("subcooling", "the liquid would leave the condenser as cold as the evaporator"),
    ):
        if getattr(cycle, key) >= lift:
            raise RuleError(key, f"{outcome}. Give a difference of less than {lift:.6g} K.")


def _check_machine(part: ShaftMachine) -> None:
    """Refuse injected liquid in an expressor's machine, and wall temperatures that conflict."""
    check_walls(part)
    if part.chamber.injection is not None:
        raise RuleError(
            "chamber.injection", "the cycle has no circuit for injected liquid. Remove this table."
        )


CYCLE = Table(
    ChillerCycle,
    {
        "fluid": Name("R134a"),
        "evaporating_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "condensing_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "main_efficiency": Quantity(kinds.NUMBER, above=0, most=1),
        "superheat": Quantity(kinds.TEMPERATURE_DIFFERENCE, least=0),
        "subcooling": Quantity(kinds.TEMPERATURE_DIFFERENCE, least=0),
        "cooling_capacity": Quantity(kinds.POWER, above=0),
    },
    _check_cycle,
)
SHAFT_MACHINE = Table(
    ShaftMachine,
    {"machine": MACHINE, "port": PORT, "housing": HOUSING, "chamber": CHAMBER, "walls": WALLS},
    _check_machine,
)
EXPRESSOR = Table(
    Expressor, {"cycle": CYCLE, "expander": SHAFT_MACHINE, "compressor": SHAFT_MACHINE}
)


def load_expressor(path: str | os.PathLike[str], overrides: Overrides = ()) -> Expressor:
    """Read and check an expressor's file.

    Args:
        path: The TOML file, with [cycle], [expander] and [compressor].
        overrides: As for `load_case`, such as ["cycle.superheat=5 K"].

    Returns:
        The cycle and both machines, in SI units.

    Raises:
        InputError: The file is wrong. The message names the key or line, and the remedy.
    """
    file = Path(path)
    text = read_text(file, "file for an expressor", f", or start one with {_START}")
    tables = parse_toml(text, str(file))
    if "machine" in tables and not tables.keys() & EXPRESSOR.keys:
        raise InputError(
            f"{file} is a case for one machine. An expressor needs [cycle], [expander] and "
            f"[compressor]: start from {_START}."
        )
    expressor: Expressor = read_tables(EXPRESSOR, tables, overrides, str(file), file.parent)
    return replace(expressor, name=file.stem)


def expressor_to_toml(expressor: Expressor) -> str:
    """Write an expressor as TOML text that loads as an equal one, with its defaults."""
    return to_toml(EXPRESSOR, expressor)
