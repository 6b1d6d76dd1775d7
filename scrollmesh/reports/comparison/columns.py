"""The columns of a comparison's CSV files."""

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.results.csv_table import Columns
from scrollmesh.reports.chamber.report import MACHINE_UNITS, STATE_UNITS
from scrollmesh.solver_coupling.comparison.compare import Comparison, plate_force
from scrollmesh.solver_coupling.comparison.heat import HeatComparison, model_heat

_STATES = ("volume", "pressure", "temperature", "mass")
_SPREADS = ("lowest", "low", "high", "highest", "deviation")
_FILMS = {
    "coefficient": "film_coefficient [W/(m2 K)]",
    "sink_temperature": "sink_temperature [K]",
    "heat_flux": "heat_flux [W/m2]",
}


def chamber_columns(found: Comparison) -> dict[str, Floats]:
    """Build the columns of chambers.csv by heading, with a value for each written time.

    They hold each chamber's state and heat in both models, the CFD's spread of pressure, and a
    whole machine's leaks.
    """
    snapshots, is_whole = found.snapshots, found.pockets is None
    traces = found.pockets.model if found.pockets else found.prediction.traces
    chambers = found.prediction.traces.chambers if is_whole else ("side1", "side2")
    columns = _times(found, snapshots.times, snapshots.angles)
    names = (*_STATES, "flank_leakage", "tip_leakage") if is_whole else _STATES
    # A whole machine's chamber 0 is the plenum, which is left out.
    first_chamber = 1 if is_whole else 0
    for name in names:
        model = traces.sample(snapshots.angles, getattr(traces, name))
        for k in range(first_chamber if name in _STATES else 0, model.shape[1]):
            label = f"{name}{k + 1} [kg/s]"
            if name in _STATES:
                label = f"{chambers[k]}_{name} [{STATE_UNITS[name]}]"
            columns[f"cfd_{label}"] = getattr(snapshots, name)[:, k]
            columns[f"chamber_{label}"] = model[:, k]
    for name in _SPREADS if found.spread else ():
        for k in range(first_chamber, len(chambers)):
            columns[f"cfd_{chambers[k]}_pressure_{name} [Pa]"] = getattr(found.spread, name)[:, k]
    if (heat := found.heat) is not None:
        for name in heat.chamber_means:
            for key in ("cfd", "chamber"):
                values = np.full(len(snapshots.times), np.nan)
                own = getattr(heat, key)[:, heat.chambers.index(name)]
                values[np.isin(snapshots.times, heat.times)] = own
                columns[f"{key}_{name}_wall_heat [W]"] = values
    return columns


def wall_columns(heat: HeatComparison) -> Columns:
    """Build the columns of walls.csv: both models' heat transfer on each stretch of a surface."""
    cfd = heat.cfd_films
    exists = ~np.isnan(cfd.heat_flux)
    surfaces, stretches = np.nonzero(exists)
    columns: dict[str, Floats] = {
        "wrap_angle [deg]": np.degrees(cfd.wrap_angles[stretches]),
        "wall_temperature [K]": cfd.wall_temperature[exists],
    }
    for name, label in _FILMS.items():
        for key, films in (("cfd", cfd), ("chamber", heat.chamber_films)):
            columns[f"{key}_{label}"] = getattr(films, name)[exists]
    return {"surface": [cfd.surfaces[k] for k in surfaces], **columns}


def step_columns(found: Comparison) -> dict[str, Floats]:
    """The columns of steps.csv: both models' flows, forces, lifts, pulsation and heat, by step."""
    steps, pockets = found.steps, found.pockets
    traces = pockets.model if pockets else found.prediction.traces
    columns = _times(found, steps.times, steps.angles)

    def add(label: str, cfd: Floats, model: Floats) -> None:
        columns[f"cfd_{label}"] = cfd
        columns[f"chamber_{label}"] = traces.sample(steps.angles, model)

    for name in ("port_flow", "axial_force", "radial_force", "tangential_force", "torque"):
        is_plate = name == "axial_force" and pockets is None
        model = plate_force(found.case, found.prediction) if is_plate else getattr(traces, name)
        add(f"{name} [{MACHINE_UNITS[name]}]", getattr(steps, name), model)
    for k, name in enumerate(traces.openings[1:], 1):
        add(f"{name}_inflow [kg/s]", steps.opening_flows[:, k], traces.opening_flows[:, k])
    if pockets is None:
        model = found.prediction.traces
        for k, name in enumerate(model.openings):
            if name in found.cfd.highest_lifts:
                add(f"{name}_lift [m]", steps.valve_lifts[:, k], model.valve_lifts[:, k])
        for table, pressures in steps.plenum_pressures.items():
            add(f"{table}_pressure [Pa]", pressures, getattr(model, f"{table}_pressure"))
    else:
        add("mouth_inflow [kg/s]", pockets.mouth_flow, pockets.model.mouth_flow)
        add("pressure [Pa]", pockets.pressure, pockets.model_pressure)
    if steps.wall_heats:
        add("wall_heat [W]", steps.wall_heat, model_heat(traces))
        columns |= {f"cfd_{part}_heat [W]": heat for part, heat in steps.wall_heats.items()}
    return columns


def _times(found: Comparison, times: Floats, angles: Floats) -> dict[str, Floats]:
    """The columns of time and crank angle. The angle wraps at 360°, except in layout "pocket"."""
    degrees = np.degrees(angles)
    return {"time [s]": times, "angle [deg]": degrees if found.pockets else degrees % 360}
