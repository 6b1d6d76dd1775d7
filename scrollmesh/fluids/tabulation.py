"""Fills a fluid's tables from CoolProp's equation of state."""

import math

import CoolProp.CoolProp as coolprop
import numpy as np
from scipy.ndimage import distance_transform_edt

from scrollmesh._support.arrays import Floats
from scrollmesh.errors import InputError
from scrollmesh.fluids import table as ft
from scrollmesh.fluids.coolprop_fluid import blend_files, canonical_name, new_state
from scrollmesh.fluids.dome import Dome
from scrollmesh.fluids.nozzle import choking_drop, nozzle_flux
from scrollmesh.fluids.table import FluidTable, fluid_states
from scrollmesh.fluids.transport import PROPERTIES, Transport

_NODES = 64
_THROTTLE_RATIO = 0.65
# A tenth of the lowest that a case may give, as a chamber falls below its inlet's pressure.
_LOWEST_PRESSURE = 1e-3
# Below this pressure, viscosity and conductivity are the dilute gas's.
_DILUTE = 10.0
# A blend's viscosity and conductivity are slow to find, so most nodes are interpolated.
_BLEND_STRIDES = (7, 3)


def tabulate(name: str) -> tuple[FluidTable, tuple[str, ...]]:
    """Build a fluid's tables. Also name which of "viscosity" and "conductivity" are estimates."""
    name = canonical_name(name)
    if name not in blend_files():
        return _tabulate(name, Dome(name), (1, 1))
    # These import much of SciPy, which a pure fluid need not wait for.
    from scrollmesh.fluids.blend_dome import BlendDome
    from scrollmesh.fluids.equilibrium import NoEquilibriumError

    try:
        return _tabulate(name, BlendDome(name), _BLEND_STRIDES)
    except NoEquilibriumError as error:
        where = "" if math.isnan(error.args[0]) else f" beyond {error.args[0] / 1e5:.3g} bar"
        raise InputError(
            f"operation.fluid: the bubble and dew points of the blend {name} cannot be followed"
            f"{where} in CoolProp's equation of state, so it has no tables. Use another fluid, or "
            "a table for an ideal gas."
        ) from None


def _tabulate(
    name: str, dome: Dome, strides: tuple[int, int]
) -> tuple[FluidTable, tuple[str, ...]]:
    """Build a fluid's tables round its two-phase `dome`, and name the estimated properties.

    Viscosity and conductivity are found only at every so many nodes, and interpolated between.
    `strides` gives that spacing along pressure and along enthalpy.
    """
    state, transport = new_state(name), Transport(name)
    critical, lowest = dome.top, dome.lowest
    hottest = min(1.5 * state.Tmax(), max(2500.0, state.Tmax()))
    # With the phase imposed CoolProp evaluates the equation itself, which never fails.
    state.specify_phase(coolprop.iphase_gas)
    state.update(coolprop.DmassT_INPUTS, *critical)
    critical_pressure, critical_enthalpy = state.p(), state.hmass()
    highest = min(state.pmax(), max(20 * critical_pressure, 1e8))
    band = critical_pressure * math.exp(ft.CRITICAL_BAND)
    bounds = [(lowest, _LOWEST_PRESSURE), (band, lowest), (band, highest)]
    x_range = np.sqrt(np.abs(np.log(np.array(bounds) / critical_pressure)))
    x = np.linspace(x_range[:, 0], x_range[:, 1], _NODES, axis=1)
    pressures = critical_pressure * np.exp(np.array([[-1], [-1], [1]]) * x**2)

    liquid, vapour = dome.edges(pressures[ft.SUBCRITICAL], critical_enthalpy)
    edges = np.zeros((3, _NODES, 3))
    edges[..., ft.COLDEST] = liquid[-1, 2] + (pressures - lowest) / liquid[-1, 0] - 1
    edges[ft.SUBCRITICAL, :, ft.BUBBLE] = liquid[:, 2]
    edges[ft.SUBCRITICAL, :, ft.DEW] = vapour[:, 2]
    rise = (pressures[ft.SUPERCRITICAL] - critical_pressure) / liquid[-1, 0]
    edges[ft.SUPERCRITICAL, :, ft.BUBBLE :] = (critical_enthalpy + rise)[:, None]
    thin = np.outer(pressures[ft.THIN] / lowest, [vapour[-1, 0], 0])
    thin[:, 1] = vapour[-1, 1]
    edges[ft.THIN, :, ft.DEW] = vapour[-1, 2]

    scale = 0.5 * state.gas_constant() / state.molar_mass() * critical[1]
    state.update(coolprop.DmassT_INPUTS, 1e-3, hottest)
    span = math.log1p((state.hmass() - min(vapour[-1, 2], critical_enthalpy)) / scale)
    nodes = np.full((3, 3, _NODES, _NODES, ft.QUALITY_BOW + 1), np.nan)
    y = np.linspace(0, 1, _NODES)
    estimated: set[str] = set()
    for sheet, zone, starts in (
        (ft.THIN, ft.VAPOUR, thin),
        (ft.SUBCRITICAL, ft.VAPOUR, vapour),
        (ft.SUBCRITICAL, ft.LIQUID, liquid),
        (ft.SUPERCRITICAL, ft.VAPOUR, None),
        (ft.SUPERCRITICAL, ft.LIQUID, None),
    ):
        start = critical
        for i, (coldest, bubble, dew) in enumerate(edges[sheet]):
            steps = (
                dew + scale * np.expm1(span * y)
                if zone == ft.VAPOUR
                else bubble + (coldest - bubble) * y
            )
            if starts is not None:
                start = (starts[i, 0], starts[i, 1])
            row = nodes[sheet, zone, i]
            _fill_isobar(state, row, pressures[sheet, i], steps, start)
            start = (math.exp(-row[0, ft.LOG_VOLUME]), row[0, ft.TEMPERATURE])
        estimated |= _fill_transport(transport, nodes[sheet, zone], pressures[sheet], strides)
    _fill_wet(nodes[ft.SUBCRITICAL], y**2, dome.bows(pressures[ft.SUBCRITICAL], y**2))
    nodes[ft.SUPERCRITICAL, ft.WET] = nodes[ft.SUPERCRITICAL, ft.VAPOUR, :, :1]
    nodes[ft.SUPERCRITICAL, ft.WET, ..., ft.VOLUME_BOW] = 0

    table = FluidTable(nodes, edges, x_range, critical_pressure, scale, span)
    _fill_exponents(table, pressures, y)
    return table, tuple(name for name in PROPERTIES if name in estimated)


def _fill_isobar(
    state: coolprop.AbstractState,
    row: Floats,
    pressure: float,
    enthalpies: Floats,
    start: tuple[float, float],
) -> None:
    """Fill one `row` of the tables, at one pressure and these enthalpies.

    It uses Newton's method in density and temperature, from `start` and then from each node to the
    next. That is faster than CoolProp's own flash, and works at the critical point too. The heat
    capacity is left in the Prandtl number's place, for `_fill_transport`.

    `row` is (enthalpy, quantity), and `start` is a density and a temperature. From a node that does
    not converge onwards, it stays as it was.
    """
    density, temperature = start
    slope = state.first_partial_deriv
    rho, t = coolprop.iDmass, coolprop.iT
    for j, enthalpy in enumerate(enthalpies.tolist()):
        for _ in range(60):
            state.update(coolprop.DmassT_INPUTS, density, temperature)
            a, b = slope(coolprop.iP, rho, t), slope(coolprop.iP, t, rho)
            c, d = slope(coolprop.iHmass, rho, t), slope(coolprop.iHmass, t, rho)
            dp, dh = pressure - state.p(), enthalpy - state.hmass()
            by_density = (d * dp - b * dh) / (a * d - b * c) / density
            by_temperature = (a * dh - c * dp) / (a * d - b * c) / temperature
            size = max(abs(by_density), abs(by_temperature))
            if not size > 1e-10:
                break
            damping = min(1.0, 0.1 / size)
            density *= 1 + damping * by_density
            temperature *= 1 + damping * by_temperature
        if not size <= 1e-10:
            break  # The rest of the isobar stays NaN, which marks it as outside the tables.
        row[j] = -math.log(density), temperature, state.smass(), 1, 1, 0, 0, abs(state.cpmass()), 0


def _fill_transport(
    transport: Transport, zone: Floats, pressures: Floats, strides: tuple[int, int]
) -> set[str]:
    """Fill a zone's viscosity, conductivity and Prandtl number, and name any estimates.

    `zone` is the liquid's or the vapour's table, as (pressure, enthalpy, quantity), and changes in
    place. `strides` space the nodes that are evaluated along those two axes. The rest are
    interpolated.
    """
    rows, columns = (np.arange(0, _NODES, stride) for stride in strides)
    values, estimated = np.full((len(rows), len(columns), 2), np.nan), set[str]()
    typical = columns[np.abs(columns - _NODES // 8).argmin()]
    for a, b in np.ndindex(values.shape[:2]):
        log_volume, temperature = zone[rows[a], columns[b], : ft.ENTROPY].tolist()
        if not math.isnan(log_volume):
            density = math.exp(-log_volume) * max(1.0, _DILUTE / float(pressures[rows[a]]))
            viscosity, conductivity, guessed = transport(density, temperature)
            values[a, b] = viscosity, conductivity
            estimated |= guessed if columns[b] == typical else set()
    if strides != (1, 1):
        # It is slow to import, and only blends need it.
        from scipy.interpolate import PchipInterpolator

        nearest = distance_transform_edt(
            np.isnan(values[..., 0]), return_distances=False, return_indices=True
        )
        values = np.log(values[tuple(nearest)])
        for axis, known in enumerate((rows, columns)):
            values = PchipInterpolator(known, values, axis=axis)(np.arange(_NODES))
        values = np.exp(values)
    zone[..., ft.VISCOSITY : ft.PRANDTL] = values
    # Near the critical point the heat capacity diverges, and no correlation holds.
    zone[..., ft.PRANDTL] = np.minimum(zone[..., ft.PRANDTL] * values[..., 0] / values[..., 1], 100)
    return estimated


def _fill_wet(sheet: Floats, qualities: Floats, bows: Floats) -> None:
    """Fill the wet zone by the lever rule and a blend's `bows`. Viscosity takes McAdams's mean.

    `sheet` is the subcritical table, whose liquid and vapour are filled already. It changes in
    place. `qualities` are the wet nodes' shares of the latent heat. `bows` are the departures from
    the lever rule, from `Dome.bows`.
    """
    liquid, vapour = sheet[ft.LIQUID, :, :1], sheet[ft.VAPOUR, :, :1]
    sheet[ft.WET] = liquid + qualities[:, None] * (vapour - liquid)
    fluidity = (1 - qualities) / liquid[..., ft.VISCOSITY] + qualities / vapour[..., ft.VISCOSITY]
    sheet[ft.WET, ..., ft.VISCOSITY] = 1 / fluidity
    wet, swell = sheet[ft.WET], qualities * (1 - qualities)
    wet[..., ft.VOLUME_BOW], wet[..., ft.QUALITY_BOW] = bows[..., 0], bows[..., 3]
    wet[..., ft.TEMPERATURE] += swell * bows[..., 1]
    wet[..., ft.ENTROPY] += swell * bows[..., 2]


def _fill_exponents(table: FluidTable, pressures: Floats, y: Floats) -> None:
    """Fill in 1/n of the isentrope and of the isenthalp at every node of the tables.

    n is the polytropic exponent. `pressures` is (sheet, row), in Pa, and `y` has the nodes' places
    along each isobar, from 0 to 1.
    """
    coldest, bubble, dew = (table.edges[..., edge, None] for edge in range(3))
    zones = (
        bubble + (coldest - bubble) * y,
        bubble + (dew - bubble) * y**2,
        dew + table.enthalpy_scale * np.expm1(table.vapour_span * y * (1 - 1e-9)),
    )
    enthalpy = np.stack(zones, axis=1).ravel()
    pressure = np.broadcast_to(pressures[:, None, :, None], table.nodes.shape[:-1]).ravel()
    first = fluid_states(table, pressure * (1 - 1e-12), enthalpy + 1e-6)[0]
    throttled = fluid_states(table, pressure * _THROTTLE_RATIO, enthalpy + 1e-6)[0]
    for column, values in (
        (ft.EXPANSION, _choking_exponents(table, pressure, enthalpy, first)),
        (ft.THROTTLING, np.log(throttled / first) / math.log(_THROTTLE_RATIO)),
    ):
        exponents = values.reshape(table.nodes.shape[:-1])
        # A drop that leaves the tables takes the value of the nearest one that does not.
        nearest = distance_transform_edt(
            np.isnan(exponents),
            sampling=(1e3, 1e2, 1, 1),
            return_distances=False,
            return_indices=True,
        )
        table.nodes[..., column] = np.maximum(exponents[tuple(nearest)], 1e-4)


def _choking_exponents(
    table: FluidTable, pressure: Floats, enthalpy: Floats, density: Floats
) -> Floats:
    """For each state, 1/n of the polytrope that chokes at the same flux as its isentrope.

    Each isentrope, dh = dp / ρ, is followed to its peak flux.
    """
    scale, start = np.sqrt(pressure * density), enthalpy
    peak, passed = np.zeros_like(scale), np.zeros(len(scale), dtype=bool)
    for drop in np.diff(4 * np.linspace(0, 1, 61) ** 2):
        fall = -pressure * math.expm1(-drop)
        halfway = fluid_states(table, pressure - fall / 2, enthalpy - fall / (2 * density))[0]
        pressure, enthalpy = pressure - fall, enthalpy - fall / halfway
        density = fluid_states(table, pressure, enthalpy)[0]
        flux = density * np.sqrt(2 * (start - enthalpy)) / scale
        passed |= flux < peak
        peak = np.fmax(peak, flux)
    exponents = np.geomspace(1e4, 1e-4, 2000)
    peaks = [nozzle_flux(1.0, 1.0, exponent, choking_drop(exponent)) for exponent in exponents]
    return np.where(passed | (flux > 0), np.interp(peak, peaks, exponents), np.nan)
