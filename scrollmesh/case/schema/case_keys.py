"""Every table and key of the case file. The machine's and the duty's have modules of their own.

To add a key, give the dataclass a field and add a line here; a Literal field needs no line.
To add a table, do the same with a field of Case. Reading, --set and writing all follow.
"""

import math
from typing import get_args

from scrollmesh.case.model.case import Case
from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.case.model.chamber_settings import ChamberSettings, Injection, LeakageLaw
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.case.model.study_settings import Generator, SemiEmpiricalSettings, StudySettings
from scrollmesh.case.schema import rules
from scrollmesh.case.schema.compressor_keys import BYPASS, MOTOR, VAPOUR_INJECTION, check_parts
from scrollmesh.case.schema.curve_keys import FluxKey
from scrollmesh.case.schema.gas_path_keys import PLENUM, RECESS
from scrollmesh.case.schema.keys import Choice, Count, Quantity
from scrollmesh.case.schema.machine_keys import HOUSING, MACHINE, PORT
from scrollmesh.case.schema.material_keys import MATERIAL_KEYS
from scrollmesh.case.schema.operation_keys import OPERATION
from scrollmesh.case.schema.tables import Table
from scrollmesh.case.schema.wall_keys import WALLS, check_walls
from scrollmesh.case.units import kinds

MESH = Table(
    MeshSettings,
    {
        "along": Count(least=16, even=True),
        "across": Count(least=2),
        "axial": Count(least=1),
        "tip_across": Count(least=2, even=True),
        "tip_layers": Count(least=1),
        "step": Quantity(kinds.ANGLE, above=0, least=math.radians(0.005), most=math.tau),
        "clustering": Quantity(kinds.NUMBER, least=1),
        "first_cell": Quantity(kinds.GAP, least=1e-8),
        "y_plus": Quantity(kinds.NUMBER, least=0.01),
    },
    rules.check_mesh,
)

INJECTION = Table(
    Injection,
    {
        "mass_ratio": Quantity(kinds.NUMBER, above=0, most=100),
        "temperature": Quantity(kinds.TEMPERATURE, above=0),
        "wrap_angle": Quantity(kinds.ANGLE),
        "droplet_diameter": Quantity(kinds.GAP, above=0),
        "density": Quantity(kinds.DENSITY, least=100),
        "heat_capacity": Quantity(kinds.HEAT_CAPACITY, above=0),
    },
)

CHAMBER = Table(
    ChamberSettings,
    {
        "leakage_coefficient": Quantity(kinds.NUMBER, least=0),
        "flank_gap_growth": Quantity(kinds.COMPLIANCE, least=0),
        "port_coefficient": Quantity(kinds.NUMBER, above=0),
        "fixed_port_area": Quantity(kinds.AREA, above=0),
        "fanno_resistance": Quantity(kinds.NUMBER, above=0),
        "wall_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "ambient_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "ambient_conductance": Quantity(kinds.CONDUCTANCE, least=0),
        "thrust_friction": Quantity(kinds.NUMBER, least=0, most=1),
        "balance_force": Quantity(kinds.FORCE, least=0),
        "friction_torque": Quantity(kinds.TORQUE, least=0),
        "viscous_friction": Quantity(kinds.DAMPING, least=0),
        "injection": INJECTION,
        "tip_leakage": Choice(get_args(LeakageLaw)),
        "journal_friction": Quantity(kinds.NUMBER, least=0, most=1),
        "journal_diameter": Quantity(kinds.LENGTH, above=0),
        "oldham_friction": Quantity(kinds.NUMBER, least=0, most=1),
    },
)

SEMI_EMPIRICAL = Table(
    SemiEmpiricalSettings,
    {
        "clearance": Quantity(kinds.GAP, least=0),
        "clearance_relief": Quantity(kinds.GAP, least=0),
        "volume_ratio": Quantity(kinds.NUMBER, least=1),
        "heat_coefficient": Quantity(kinds.NUMBER, least=0),
    },
)

GENERATOR = Table(
    Generator,
    {
        "voltage_constant": Quantity(kinds.VOLTAGE_CONSTANT, above=0),
        "torque_constant": Quantity(kinds.TORQUE_CONSTANT, above=0),
        "resistance": Quantity(kinds.RESISTANCE, least=0),
        "load": Quantity(kinds.RESISTANCE, above=0),
        "inductance": Quantity(kinds.INDUCTANCE, least=0),
        "inertia": Quantity(kinds.INERTIA, above=0),
        "viscous_friction": Quantity(kinds.DAMPING, least=0),
        "flux": FluxKey(),
    },
    rules.check_generator,
)

CFD = Table(
    CfdSettings,
    {
        "wall_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "substeps": Count(least=1, most=1000),
        "writes": Count(least=1),
        "tolerance": Quantity(kinds.NUMBER, above=0, most=0.5),
    },
)


def _check_case(case: Case) -> None:
    """Apply the rules that tie one table to another."""
    check_parts(case)
    check_walls(case)


CASE = Table(
    Case,
    {
        "machine": MACHINE,
        "port": PORT,
        "housing": HOUSING,
        "operation": OPERATION,
        "mesh": MESH,
        "chamber": CHAMBER,
        "cfd": CFD,
        "study": Table(StudySettings, {}),
        "semi_empirical": SEMI_EMPIRICAL,
        "generator": GENERATOR,
        "bypass": BYPASS,
        "vapour_injection": VAPOUR_INJECTION,
        "motor": MOTOR,
        "materials": MATERIAL_KEYS,
        "discharge": PLENUM,
        "suction": PLENUM,
        "recess": RECESS,
        "walls": WALLS,
    },
    _check_case,
)
