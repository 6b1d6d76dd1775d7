"""The keys of each command's --json, from the cheapest call that gives them all."""

import dataclasses
import io
import json
import tarfile
from contextlib import ExitStack, chdir, redirect_stdout
from pathlib import Path
from unittest import mock

import pytest
from public_api import hints, returned

import scrollmesh
from scrollmesh.cli import main

RUN = Path(__file__).parents[1] / "stored/format-1/run.tar.xz"
COARSE = "--set mesh.along=96 --set mesh.across=2 --set mesh.axial=1 --set mesh.step=10deg"
LUMPED = "--model semi-empirical"
GENERATOR = "--set generator={voltage_constant=0.5,resistance=1,load=40}"
POINTS = """speed [rpm],inlet_pressure [bar],mass_flow [g/s],torque [N m],outlet_temperature [K]
2000,3,5,0.5,270
2500,4,7.5,0.8,260
3000,5,10,1.1,250
"""
CALLS = {
    "init": "orc-expander",
    "geometry": "case.toml --set machine.points=wrap.csv --set mesh.step=90deg",
    "mesh": f"case.toml -o out --angle 0 {COARSE}",
    "solids": "case.toml -o out",
    "quality": f"case.toml {COARSE}",
    "view": "case.toml",
    "chamber": "case.toml",
    "foam": f"case.toml -o out --revolutions 0.1 {COARSE}",
    # The stored run has reached its end, so this needs no OpenFOAM.
    "run": "run",
    "compare": "run --fit fitted.toml",
    "grid-study": "case.toml -o out",
    "map": f"case.toml {LUMPED} --points points.csv",
    "calibrate": f"case.toml points.csv {LUMPED} --fit height",
    "clearance": "case.toml points.csv",
    "optimise": "case.toml",
    "size": "-o new.toml --displacement 40cc --volume-ratio 2 --thickness 3mm --orbit-radius 4mm",
    "generator": f"case.toml {LUMPED} {GENERATOR}",
    "expressor": "unit.toml",
}
# These need a display, OpenFOAM, or seconds that add no key. Each gives a blank result instead.
STUBBED = {
    "view": ["open_window"],
    "compare": ["fit_to_cfd", "write_comparison_report"],
    "grid-study": ["study_grid"],
    "optimise": ["optimise_wrap"],
}


def json_keys(command, folder):
    """Nested keys are joined by "/", and "[]" stands for a list's items."""
    output = io.StringIO()
    with ExitStack() as stack:
        stack.enter_context(chdir(folder))
        write_inputs()
        for name in STUBBED.get(command, ()):
            result = next(map(blank, returned(getattr(scrollmesh, name))), None)
            stack.enter_context(mock.patch.object(scrollmesh, name, return_value=result))
        with redirect_stdout(output), pytest.raises(SystemExit, match=r"^0$"):
            main([command, *CALLS[command].split(), "--json"])
    return set(keys_in(json.loads(output.getvalue())))


def write_inputs():
    scrollmesh.write_example("air-expander", "case.toml")
    scrollmesh.write_example("thesis-chiller", "unit.toml")
    scrollmesh.write_points(scrollmesh.load_case("case.toml"), "wrap.csv")
    Path("points.csv").write_text(POINTS)
    with tarfile.open(RUN) as archive:
        # Python has had filters only since 3.11.4.
        archive.extraction_filter = getattr(tarfile, "tar_filter", None)
        archive.extractall()


def blank(hint):
    """A value that has every field of its type, at any depth."""
    if hint is scrollmesh.Case:
        return scrollmesh.load_example("air-expander")
    if dataclasses.is_dataclass(hint):
        return hint(**{f.name: blank(hints(hint)[f.name]) for f in dataclasses.fields(hint)})
    if getattr(hint, "__origin__", None) is tuple:
        return (blank(hint.__args__[0]),)
    return 0


def keys_in(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from keys_in(item, f"{prefix}[]/")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from keys_in(item, f"{prefix}{key}/")
