import shutil

import pytest

from scrollmesh import load_example, run_foam_case, write_foam_case

# As coarse as a run can be and still behave like the real one.
TINY = {
    "mesh.along": 160,
    "mesh.across": 3,
    "mesh.axial": 2,
    "mesh.step": "1.5 deg",
    "machine.flank_gap": "200 um",
    "operation.speed": "6000 rpm",
    "cfd.substeps": 1,
    "cfd.writes": 24,
}


@pytest.fixture(scope="session")
def export(tmp_path_factory):
    """Write the tiny air expander, with some keys changed, and return its folder."""

    def write(options=None, **arguments):
        folder = tmp_path_factory.mktemp("foam") / "case"
        write_foam_case(load_example("air-expander", TINY | (options or {})), folder, **arguments)
        return folder

    return write


@pytest.fixture(scope="session")
def unbroken(export):
    """One revolution in serial, never interrupted. Tests must not change it."""
    folder = export(revolutions=1)
    run_foam_case(folder)
    return folder


@pytest.fixture
def finished(unbroken, tmp_path):
    return shutil.copytree(unbroken, tmp_path / "case", symlinks=True)
