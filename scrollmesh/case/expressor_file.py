"""The expressor's file: a chiller's cycle, and two machines described as in a case."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path

from scrollmesh.case.loading import read_tables
from scrollmesh.case.model.case import Case
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.case.model.dimensions import Housing, Machine, PointMachine, Port
from scrollmesh.case.overrides import Overrides
from scrollmesh.case.schema.case_keys import CHAMBER, HOUSING, MACHINE, PORT
from scrollmesh.case.schema.keys import Name, Quantity
from scrollmesh.case.schema.tables import RuleError, Table
from scrollmesh.case.text.decoding import parse_toml, read_text
from scrollmesh.case.units import kinds
from scrollmesh.case.writing import to_toml
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation

_START = "`scrollmesh init thesis-chiller`"


@dataclass(frozen=True)
class ChillerCycle:
    """The chiller. Where a blend glides, both temperatures are dew points."""

    fluid: str
    evaporating_temperature: float
    condensing_temperature: float
    # The main compressor's isentropic efficiency.
    main_efficiency: float
    superheat: float = 0.0
    subcooling: float = 0.0
    # None: whatever the expander's own flow gives.
    cooling_capacity: float | None = None


@dataclass(frozen=True)
class ShaftMachine:
    """A case without its operating point, which the cycle and the shaft decide."""

    machine: Machine | PointMachine
    port: Port
    housing: Housing | None = None
    chamber: ChamberSettings = field(default_factory=ChamberSettings)

    def case(self, operation: Operation | None = None) -> Case:
        return Case(self.machine, self.port, operation, chamber=self.chamber, housing=self.housing)


@dataclass(frozen=True)
class Expressor:
    """An expander in place of a chiller's throttle valve, and the compressor that it drives."""

    cycle: ChillerCycle
    expander: ShaftMachine
    compressor: ShaftMachine
    name: str = field(default="expressor", compare=False)


def _check_cycle(cycle: ChillerCycle) -> None:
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
    {"machine": MACHINE, "port": PORT, "housing": HOUSING, "chamber": CHAMBER},
    _check_machine,
)
EXPRESSOR = Table(
    Expressor, {"cycle": CYCLE, "expander": SHAFT_MACHINE, "compressor": SHAFT_MACHINE}
)


def load_expressor(path: str | os.PathLike[str], overrides: Overrides = ()) -> Expressor:
    """Read an expressor's file, or raise an InputError that names the key or line and the remedy.

    `overrides` are strings such as "cycle.superheat=5 K", or a mapping of such keys to values.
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
    """TOML that loads as an equal expressor, with the defaults written out."""
    return to_toml(EXPRESSOR, expressor)
