"""The controlDict: the time step, when fields are written, and the monitors."""

import re
from collections.abc import Mapping
from pathlib import Path

from scrollmesh._support.results.staging import staged_file
from scrollmesh.case import Case
from scrollmesh.errors import InputError
from scrollmesh.exporters.foam_file import Entries, format_entries
from scrollmesh.solver_coupling.openfoam.write.patches import WALL, Patch, floors
from scrollmesh.solver_coupling.schedule import Schedule

# A wall face's distance is to its own patch, as in v1912. v2412 would take the nearest of any.
VERSION_SWITCHES: Entries = {"OptimisationSwitches": {"useCombinedWallPatch": 0}}


def control(
    case: Case,
    patches: Mapping[str, Patch],
    openings: list[str],
    schedule: Schedule,
    first: Entries,
    last: Entries,
) -> Entries:
    """Build the entries of controlDict. The functions `first` and `last` enclose the monitors."""
    return {
        "application": "rhoPimpleFoam",
        **_timing(schedule),
        "writeFormat": "binary",
        "writePrecision": 12,
        "timeFormat": "general",
        "timePrecision": 10,
        "runTimeModifiable": False,
        **VERSION_SWITCHES,
        "functions": {**first, **_monitors(case, patches, openings), **last},
    }


def retime_control(folder: Path, schedule: Schedule) -> None:
    """Rewrite the times in a case's controlDict for a schedule, and keep the user's other edits."""
    path = folder / "system/controlDict"
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Export the case again.") from None
    for key, value in _timing(schedule).items():
        entry = format_entries({key: value}).strip().encode()
        text, count = re.subn(rb"(?m)^%b\s[^;]*;" % key.encode(), entry, text)
        if not count:
            text += b"\n%b\n" % entry
    with staged_file(path, force=True) as draft:
        draft.write_bytes(text)


def _timing(schedule: Schedule) -> Entries:
    """Build the entries of controlDict that set the time step, the end and the written times."""
    return {
        "startFrom": "latestTime",
        "stopAt": "endTime",
        "endTime": schedule.end_time,
        "deltaT": schedule.time_step,
        # By time, not by count, so that the step may change at a restart.
        "writeControl": "runTime",
        "writeInterval": schedule.write_time,
    }


def _monitors(case: Case, patches: Mapping[str, Patch], openings: list[str]) -> Entries:
    """Build the function objects that record flows, contents, extremes, forces and wall heat.

    They write at every time step. Flows count as positive outwards.
    """
    field = {"libs": ['"libfieldFunctionObjects.so"'], "log": False, "writeFields": False}
    cells = {"type": "volFieldValue", **field, "regionType": "all"}
    patch = {"type": "surfaceFieldValue", **field, "regionType": "patch"}
    monitors: dict[str, object] = {}
    for name in openings:
        faces = patch | {"name": name}
        monitors[f"{name}Flow"] = {**faces, "operation": "sum", "fields": ["phi"]}
        carried = {"operation": "weightedSum", "weightField": "phi", "fields": ["e", "K", "T"]}
        monitors[f"{name}Carried"] = faces | carried
    tip = ["orbitingTipAtPort"] if "orbitingTipAtPort" in patches else []
    # The fixed tip's patch takes back the part of the recess's floor that lies beneath that tip.
    recess = [name for name in ("recessWall", "fixedTipAtRecess") if name in patches]
    mass = {"operation": "volIntegrate", "fields": ["rho"]}
    held = {"operation": "weightedVolIntegrate", "weightField": "rho", "fields": ["e", "K"]}
    monitors |= {
        "mass": cells | mass,
        "energy": cells | held,
        "lowest": {**cells, "operation": "min", "fields": ["p", "T", "e"]},
        "highest": {**cells, "operation": "max", "fields": ["p", "T", "e"]},
        "extremes": {"type": "fieldMinMax", **field, "location": True, "fields": ["p", "T", "U"]},
        "forces": {
            "type": "forces",
            "libs": ['"libforces.so"'],
            "log": False,
            "patches": ["orbitingFlank", *floors(patches), *tip, *recess],
            "pRef": case.require_operation().low_pressure,
            "CofR": (0, 0, 0),
        },
    }
    if tip:
        closed = {"name": tip[0], "operation": "areaIntegrate", "fields": ["p"], "writeArea": True}
        monitors["pipeEnds"] = patch | closed
    for table in (name for name in ("suction", "discharge") if name in patches):
        zone = cells | {"regionType": "cellZone"}
        mean = {"name": f"{table}Volume", "operation": "volAverage", "fields": ["p"]}
        monitors[f"{table}Pressure"] = zone | mean
        monitors[f"{table}Mass"] = zone | {"name": f"{table}Plenum", **mass}
    # Its result is unused. It makes the solver keep and write T's last step, which a resume needs.
    rate = {
        "type": "ddt2",
        **field,
        "fields": ["T"],
        "result": '"rateOf@@"',
        "writeControl": "none",
    }
    monitors["lastTemperature"] = rate
    if case.mesh.layout == "pocket":
        zone = {"regionType": "cellZone", "name": "channel"}
        monitors["pockets"] = cells | zone | {"operation": "volAverage", "fields": ["p", "T"]}
    if case.cfd_is_heated:
        monitors["wallHeat"] = {"type": "wallHeatFlux", **field, "writeControl": "writeTime"}
        # That one finds the flux at every step, but records it only with the fields.
        for name, (_, entries) in patches.items():
            if entries == WALL:
                heat = {"operation": "areaIntegrate", "fields": ["wallHeatFlux"]}
                monitors[f"{name}Heating"] = patch | {"name": name} | heat
    return monitors
