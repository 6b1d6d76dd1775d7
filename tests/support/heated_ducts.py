"""Gas between two walls at a fixed temperature, solved with the settings that `foam` writes."""

import math

import numpy as np
from small_cases import constraints, write_duct, write_settings

from scrollmesh import load_example
from scrollmesh.exporters.foam_file import format_value
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.openfoam.axes import Axes
from scrollmesh.solver_coupling.openfoam.read.monitors import read_monitor
from scrollmesh.solver_coupling.openfoam.read.written_fields import FieldReader
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter
from scrollmesh.solver_coupling.openfoam.write.turbulence import turbulent_fields
from scrollmesh.solver_coupling.openfoam.write.viscous_work import VISCOUS_WORK, write_viscous_work

WALL_TEMPERATURE = 300.0
FIXED, FREE = {"type": "fixedValue"}, {"type": "zeroGradient"}
FUNCTION = {"libs": ['"libfieldFunctionObjects.so"'], "log": False}


def heated_case(example, gas, bar, options=None):
    """A machine whose gas is at about this pressure."""
    duty = {"mode": "expander", "fluid": gas, "inlet_temperature": WALL_TEMPERATURE}
    duty |= {"inlet_pressure": 1.1e5 * bar, "outlet_pressure": 1e5 * bar / 1.1}
    changes = {f"operation.{key}": value for key, value in duty.items()}
    return load_example(
        example, changes | {"cfd.wall_temperature": WALL_TEMPERATURE} | (options or {})
    )


def write_state(folder, case, xs, ys, conditions, speed=0.0, first=(1e-6, 1e4)):
    """`conditions` has those of "high" and "low" for p, T and U. `first` is k and omega."""
    fields = FieldWriter(folder / "0", write_duct(folder, xs[:, None] + 1j * ys))
    gas, pressure = case.operation.fluid, mean_pressure(case)
    for name, dimensions, value, wall in (
        ("p", "1 -1 -2 0", pressure, FREE),
        ("T", "0 0 0 1", WALL_TEMPERATURE, FIXED),
        ("U", "0 1 -1 0", (0, 0, 0), FIXED),
    ):
        own = dict(zip(("wall", "high", "low"), (wall, *conditions[name]), strict=True))
        cells = np.tile((speed, 0, 0), ((len(xs) - 1) * (len(ys) - 1), 1)) if name == "U" else None
        fields.write(name, f"[{dimensions} 0 0 0]", value, own | constraints(), cells)
    viscosity = gas.viscosity * gas.gas_constant * WALL_TEMPERATURE / pressure
    for name, field in turbulent_fields(
        *first, viscosity, ys, case.cfd.turbulence, heated=True
    ).items():
        own = {"wall": field.wall, '"(high|low)"': field.opening}
        fields.write(name, field.dimensions, field.start, own | constraints())
    return fields.patches


def mean_pressure(case):
    return math.sqrt(case.operation.inlet_pressure * case.operation.outlet_pressure)


def gnielinski(reynolds, prandtl):
    """Gnielinski (1976), with Filonenko's friction factor."""
    eighth = (1.82 * math.log10(reynolds) - 1.64) ** -2 / 8
    return (
        eighth * (reynolds - 1000) * prandtl / (1 + 12.7 * eighth**0.5 * (prandtl ** (2 / 3) - 1))
    )


def channel_nusselt(folder, openfoam, case, ys, reynolds, version="v2412"):
    """Developed flow between walls at `ys[0]` and `ys[-1]`, from the decay of its temperature."""
    gas, diameter, pressure, steps = case.operation.fluid, 2 * ys[-1], mean_pressure(case), 240
    density = pressure / (gas.gas_constant * WALL_TEMPERATURE)
    speed, xs = reynolds * gas.viscosity / (density * diameter), np.linspace(0, 80 * diameter, 41)
    warm = FIXED | {"value": f"uniform {WALL_TEMPERATURE + 20}"}
    inflow = FIXED | {"value": f"uniform ({speed} 0 0)"}
    k = float(1.5 * (0.05 * speed) ** 2)
    first = k, math.sqrt(k) / float(0.04 * diameter)
    ends = {"p": (FREE, FIXED), "T": (warm, FREE), "U": (inflow, FREE)}
    write_state(folder, case, xs, ys, ends, speed, first)
    step = 4 * xs[-1] / speed / steps
    write_settings(folder, case, solver_gas(case.operation), step, steps, {})
    # These steps are far longer than a machine's, so k and omega would swing between them.
    with (folder / "system/fvSolution").open("a") as settings:
        settings.write('relaxationFactors { equations { "(k|omega).*" 0.8; } }')
    openfoam(folder, "rhoPimpleFoam", version=version)
    temperature, velocity = (last_cells(folder, name, xs) for name in "TU")
    flows = velocity[..., 0] * np.diff(ys) / temperature
    excess = (flows * temperature).sum(axis=1) / flows.sum(axis=1) - WALL_TEMPERATURE
    decay = math.log(excess[24] / excess[36]) / (xs[36] - xs[24])
    return reynolds * prandtl_number(gas) * diameter / 4 * decay


def prandtl_number(gas):
    return gas.viscosity * gas.heat_capacity / gas.conductivity


def last_cells(folder, name, xs):
    """A field at the last time, as (row, cell across)."""
    time = max((each.name for each in folder.glob("[0-9]*")), key=float)
    values = FieldReader(folder, [folder], Axes("z")).cells(time, name)
    return values.reshape(len(xs) - 1, -1, *values.shape[1:])


def pulsing_heat(folder, openfoam, case, ys, version="v2412"):
    """The first harmonic of the walls' flux under a pressure that swings, over its closed form.

    Gas at rest has ρ·cp·∂T/∂t = ∂p/∂t + λ·∂²T/∂y². With p′ ∝ exp(iωt), each wall gives it
    q = −iω·p′·tanh(k·H/2)/k, where k² = iω·ρ·cp/λ (Lee, 1983).
    """
    gas, pressure, speed = case.operation.fluid, mean_pressure(case), case.operation.speed
    steps, cycles, swing, xs = case.mesh.steps, 3, 0.02 * pressure, np.array([0, 1e-3])
    times = np.arange(cycles * steps + 2) * case.mesh.step / speed
    table = np.column_stack([times, pressure + swing * np.sin(speed * times)]).tolist()
    pulsing = {"type": "uniformFixedValue", "uniformValue": f"table {format_value(table)}"}
    ends = {"p": (pulsing, pulsing), "T": (FREE, FREE), "U": (FREE, FREE)}
    write_state(folder, case, xs, ys, ends)
    monitor = {"type": "surfaceFieldValue", **FUNCTION, "writeFields": False, "regionType": "patch"}
    monitor |= {"name": "walls", "operation": "areaAverage", "fields": ["wallHeatFlux"]}
    functions = {"heat": {"type": "wallHeatFlux", **FUNCTION, "writeControl": "none"}}
    functions["flux"] = monitor
    solver = solver_gas(case.operation)
    write_settings(folder, case, solver, times[1], cycles * steps, {}, more=functions)
    openfoam(folder, "rhoPimpleFoam", version=version)
    flux = read_monitor(folder, "flux")
    found = 2 * np.mean((flux.values[:, 0] * np.exp(-1j * speed * flux.times))[-steps:])
    density = pressure / (gas.gas_constant * WALL_TEMPERATURE)
    k = np.sqrt(1j * speed * density * gas.heat_capacity / gas.conductivity)
    return complex(found / (-speed * swing * np.tanh(k * ys[-1] / 2) / k))


def friction_heat(folder, openfoam, case, ys):
    """How far each cell across a laminar slot is below the walls' temperature, and its speed."""
    xs, steps, pressure = np.linspace(0, 60 * ys[-1], 21), 150, mean_pressure(case)
    high = FIXED | {"value": f"uniform {1.07 * pressure}"}
    patches = write_state(
        folder, case, xs, ys, {"p": (high, FIXED), "T": (FIXED, FREE), "U": (FREE, FREE)}
    )
    write_viscous_work(folder, patches, repr(case.operation.fluid.viscosity))
    included = {"#include": [VISCOUS_WORK]}
    write_settings(folder, case, solver_gas(case.operation), 2e-6, steps, {}, included, included)
    openfoam(folder, "rhoPimpleFoam")
    temperature, velocity = (last_cells(folder, name, xs)[16] for name in "TU")
    return WALL_TEMPERATURE - temperature, velocity[:, 0]
