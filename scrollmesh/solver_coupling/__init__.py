"""The OpenFOAM case."""
