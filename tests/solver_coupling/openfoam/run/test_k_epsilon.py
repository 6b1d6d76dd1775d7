"""The k-ε model in the real solver, on both versions."""

import math
import shutil

import pytest

from scrollmesh import compare_run, run_foam_case
from scrollmesh.solver_coupling.openfoam.run_folder import RunFolder

pytestmark = pytest.mark.openfoam
KINDS = {
    "pocket": {"mesh.layout": "pocket", "cfd.writes": 30},
    "tip gap": {
        "machine.tip_gap": "40 um",
        "mesh.tip_layers": 3,
        "mesh.tip_across": 4,
        "cfd.substeps": 2,
        "cfd.writes": 120,
    },
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_of_v1912_resumes_alike_on_v2412(kind, export, installation):
    keys = {"cfd.turbulence": "k-epsilon", "mesh.along": 120} | KINDS[kind]
    folder = export(keys, angle=math.radians(640), revolutions=3 / keys["cfd.writes"])
    assert not run_foam_case(folder, openfoam=installation("v1912").solver).events
    assert "Solving for epsilon" in (folder / "log.rhoPimpleFoam").read_text()
    whole = compare_run(folder).cfd

    # As if it had been killed while it wrote its last ε.
    *_, before, last = RunFolder.open(folder).writes().values()
    shutil.rmtree(folder / last)
    (folder / before / "epsilon").write_bytes((folder / before / "epsilon").read_bytes()[:900])
    assert len(RunFolder.open(folder).writes()) == 1
    result = run_foam_case(folder)
    # Where v1912 is the only version, it stands in for the current one too.
    versions = tuple(dict.fromkeys(("v1912", installation("v2412").version)))
    assert (result.openfoam, result.events) == (versions, ())
    resumed = compare_run(folder).cfd
    assert resumed.mass_flow == pytest.approx(whole.mass_flow, rel=0.003)
    assert resumed.indicated_power == pytest.approx(whole.indicated_power, rel=0.003)
