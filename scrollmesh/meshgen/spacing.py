"""Turns the user's choice of spacing into fractions between two walls."""

from scrollmesh import distributions
from scrollmesh.arrays import Floats
from scrollmesh.meshgen.settings import MeshSettings


def between_walls(cells: int, settings: MeshSettings) -> Floats:
    """Symmetric fractions from 0 to 1, clustered towards both ends."""
    if settings.spacing == "uniform" or cells < 3:
        return distributions.uniform(cells)
    law = distributions.tanh if settings.spacing == "tanh" else distributions.sinh
    at_wall = 1 / (cells * settings.clustering)
    return law(cells, start=at_wall, end=at_wall)
