"""The OpenFOAM case: writing it, running it, and comparing it with the chamber model."""
