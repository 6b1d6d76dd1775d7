"""The grid that `air-expander` had in the first release, for tests of even rows."""

EVEN = {"mesh.rows": "even"}
RELEASED_AIR = EVEN | {"mesh.along": 576, "mesh.across": 6, "mesh.axial": 4, "mesh.step": "0.5 deg"}


def as_released(name):
    return RELEASED_AIR if name == "air-expander" else EVEN
