import os

import pytest

from scrollmesh.viewing.rendering import can_render


@pytest.fixture(scope="session")
def opengl():
    if not can_render():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("There is no OpenGL")
