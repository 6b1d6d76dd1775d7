"""Gives the tables of any fluid, from the disk's cache where it can, and finds states in them."""

import hashlib
import io
import math
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
import platformdirs

from scrollmesh.fluids.duty import IdealGas
from scrollmesh.fluids.table import FluidState, FluidTable, fluid_states, ideal_gas_table

# Raise this when the tables' layout or contents change.
_TABLE_FORMAT = 2


@dataclass(frozen=True, eq=False)
class Fluid:
    name: str
    table: FluidTable
    transport_is_estimated: bool = False
    # The equation of state is an extrapolation above this temperature.
    highest_temperature: float = math.inf

    def state(self, pressure: float, enthalpy: float) -> FluidState:
        values = fluid_states(self.table, np.array([pressure]), np.array([enthalpy]))
        return FluidState(*values[:, 0].tolist())

    def enthalpy(self, pressure: float, field: str, value: float) -> float:
        """Where a field of FluidState first exceeds `value` on an isobar. NaN if it never does."""
        if self.table.gas_constant > 0:
            low, high = self.table.heat_capacity * np.array([1.001, 2e4])
        else:
            span = self.table.enthalpy_scale * math.expm1(self.table.vapour_span)
            low, high = self.table.edges.min(), self.table.edges.max() + span
        row = FluidState._fields.index(field)
        for _ in range(7):
            trials = np.linspace(low, high, 200)
            states = fluid_states(self.table, np.full(len(trials), pressure), trials)
            inside, above = ~np.isnan(states[0]), states[row] > value
            first = int(np.argmax(inside & above))
            if first == 0:
                return math.nan
            low, high = trials[first - 1], trials[first]
        return float(high) if inside[first - 1] else math.nan

    def along_isentrope(self, entropy: float, pressure: float, enthalpy: float) -> float:
        """The enthalpy at this entropy and pressure, from a guess. Quicker than `enthalpy`."""
        for _ in range(12):
            state = self.state(pressure, enthalpy)
            step = state.temperature * (entropy - state.entropy)
            enthalpy += step
            if abs(step) < 1e-9 * self.table.enthalpy_scale and not math.isnan(state.density):
                return enthalpy
            if math.isnan(enthalpy):
                break
        return self.enthalpy(pressure, "entropy", entropy)


@lru_cache(maxsize=8)
def load_fluid(fluid: str | IdealGas) -> Fluid:
    if isinstance(fluid, IdealGas):
        return Fluid("the ideal gas", ideal_gas_table(fluid))
    # The key is the name as typed, because only CoolProp, seconds away, can resolve aliases.
    key = f"{fluid.casefold()} {version('CoolProp')} {_TABLE_FORMAT}"
    path = cache_folder() / f"fluid-{hashlib.sha256(key.encode()).hexdigest()[:20]}.table"
    with suppress(OSError, ValueError):
        return _read(path)

    from scrollmesh.fluids.coolprop_fluid import canonical_name, new_state
    from scrollmesh.fluids.tabulation import tabulate

    built = Fluid(canonical_name(fluid), *tabulate(fluid), new_state(fluid).Tmax())
    with suppress(OSError):  # Without a cache the run is only slower.
        _write(path, built)
    return built


def cache_folder() -> Path:
    return Path(os.environ.get("SCROLLMESH_CACHE") or platformdirs.user_cache_dir("scrollmesh"))


def _read(path: Path) -> Fluid:
    """The archive's own checksums are not enough: NumPy stops short of them if a shape shrinks."""
    stored = path.read_bytes()
    checksum, archive = stored[:32], stored[32:]
    if checksum != _checksum(path, archive):
        raise ValueError(f"{path} is damaged")
    with np.load(io.BytesIO(archive)) as data:
        table = FluidTable(data["nodes"], data["edges"], data["x_range"], *data["scales"].tolist())
        return Fluid(str(data["name"]), table, bool(data["estimated"]), float(data["hottest"]))


def _write(path: Path, fluid: Fluid) -> None:
    """Under a name of its own first, so that runs can share the cache."""
    archive = io.BytesIO()
    np.savez(
        archive,
        nodes=fluid.table.nodes,
        edges=fluid.table.edges,
        x_range=fluid.table.x_range,
        scales=np.array(fluid.table[3:]),
        name=fluid.name,
        estimated=fluid.transport_is_estimated,
        hottest=fluid.highest_temperature,
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        draft = Path(scratch) / path.name
        draft.write_bytes(_checksum(path, archive.getvalue()) + archive.getvalue())
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        draft.replace(path)


def _checksum(path: Path, archive: bytes) -> bytes:
    """Of the name too, so that one fluid's file cannot pass for another's."""
    return hashlib.sha256(path.name.encode() + archive).digest()
