from functools import cache

import pytest

from scrollmesh.exporters import mesh_files
from scrollmesh.meshgen import meshing

phases_of = cache(mesh_files.build_phases)


@pytest.fixture
def mesh_each_case_once(monkeypatch):
    for module in (mesh_files, meshing):
        monkeypatch.setattr(module, "build_phases", phases_of)
