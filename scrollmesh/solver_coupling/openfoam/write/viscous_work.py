"""Adds the work of viscous stress to the solver's energy equation, where walls pass heat.

rhoPimpleFoam solves for the total energy, but leaves out the term ∇·(τ·U). That only moves energy
across a shear layer, so adiabatic walls do not miss it. Heated ones do: a wall beside fast gas
would feel its static temperature, and not the higher one that friction recovers. In a choked
flank gap the two differ by a sixth of air's temperature.

In a thin shear layer τ·U = μ·∇(U²/2), with the eddy viscosity in μ. Function objects find its
divergence after each step, and that is a source in the next. Nothing passes through a wall or an
opening, so the source sums to zero. They need v2412, so Allrun removes them on an older version.
"""

from collections.abc import Mapping
from pathlib import Path

from scrollmesh.exporters.foam_file import format_entries
from scrollmesh.solver_coupling.openfoam.write.fields import FieldWriter
from scrollmesh.solver_coupling.openfoam.write.patches import Patch

# The source's field. Also the files in system/ and constant/ that controlDict and fvOptions
# include.
VISCOUS_WORK = "viscousWork"
_FLUX, _SHEAR = "viscousWorkFlux", "velocityGradient"
_FUNCTION = {"libs": ['"libfieldFunctionObjects.so"'], "log": False, "writeControl": "none"}


def write_viscous_work(root: Path, patches: Mapping[str, Patch], viscosity: str) -> None:
    """Write the source, the function objects that renew it, and their first fields.

    Args:
        root: The case's folder.
        patches: The mesh's patches.
        viscosity: The dynamic viscosity with the eddies' in it, as an expression, in Pa s.
    """
    fields = FieldWriter(root / "0", patches)
    # An expression has no dimensions, so the divergence has only that of 1/m.
    fields.write(VISCOUS_WORK, "[0 -1 0 0 0 0 0]", 0.0, {'".*"': {"type": "calculated"}})
    fields.write(_FLUX, "[0 0 0 0 0 0 0]", (0, 0, 0), {'".*"': {"type": "fixedValue"}})
    flux = {"action": "modify", "expression": f'"({viscosity}) * ({_SHEAR} & U)"'}
    divergence = {"field": _FLUX, "result": VISCOUS_WORK, "writeControl": "writeTime"}
    functions = {
        "firstWork": {"type": "readFields", **_FUNCTION, "fields": [VISCOUS_WORK, _FLUX]},
        _SHEAR: {"type": "grad", **_FUNCTION, "field": "U", "result": _SHEAR},
        _FLUX: {"type": "exprField", **_FUNCTION, "field": _FLUX, **flux},
        VISCOUS_WORK: {"type": "div", **_FUNCTION, **divergence},
    }
    explicit = {"type": "exprField", "expression": f'"{VISCOUS_WORK}"'}
    source = {
        "type": "scalarSemiImplicitSource",
        "selectionMode": "all",
        "volumeMode": "specific",
        "sources": {"e": {"explicit": explicit, "implicit": "none"}},
    }
    for folder, entries in (("system", functions), ("constant", {VISCOUS_WORK: source})):
        (root / folder).mkdir(exist_ok=True)
        (root / folder / VISCOUS_WORK).write_text(format_entries(entries))


def has_viscous_work(root: Path) -> bool:
    """Tell whether a case has that source. It lacks it if an older OpenFOAM or release began it."""
    path = root / "system" / VISCOUS_WORK
    return path.is_file() and path.stat().st_size > 0
