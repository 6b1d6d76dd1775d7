"""The controlDict: the time step, when fields are written, and the monitors."""

import math

from scrollmesh.exporters.foam_file import Entries
from scrollmesh.exporters.poly_mesh import OPEN_PATCHES
from scrollmesh.solver_coupling.schedule import Schedule

_LONGEST_STEP = math.radians(0.5)
_WRITES_PER_REVOLUTION = 12


def control(schedule: Schedule) -> Entries:
    per_revolution = schedule.frames_per_revolution
    substeps = math.ceil(math.tau / per_revolution / _LONGEST_STEP - 1e-9)
    # The interval divides both the run and a revolution, so that both ends are written.
    common = math.gcd(per_revolution, schedule.frames)
    longest = max(1, per_revolution // _WRITES_PER_REVOLUTION)
    interval = max(n for n in range(1, longest + 1) if common % n == 0)
    return {
        "application": "rhoPimpleFoam",
        "startFrom": "startTime",
        "startTime": 0,
        "stopAt": "endTime",
        "endTime": schedule.end_time,
        "deltaT": schedule.frame_time / substeps,
        "writeControl": "timeStep",
        "writeInterval": interval * substeps,
        "writeFormat": "binary",
        "writePrecision": 12,
        "timeFormat": "general",
        "timePrecision": 10,
        "runTimeModifiable": False,
        "functions": _monitors(),
    }


def _monitors() -> Entries:
    """Mass flow out through each opening, and the mass held, at every time step."""
    common = {"libs": ['"libfieldFunctionObjects.so"'], "log": False, "writeFields": False}
    flow = {"type": "surfaceFieldValue", **common, "regionType": "patch", "operation": "sum"}
    held = {"type": "volFieldValue", **common, "regionType": "all", "operation": "volIntegrate"}
    return {
        **{f"{name}Flow": {**flow, "name": name, "fields": ["phi"]} for name in OPEN_PATCHES},
        "mass": {**held, "fields": ["rho"]},
    }
