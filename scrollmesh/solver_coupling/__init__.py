"""The CFD, and its comparison with the chamber model.

`solver.py` is the one door to the solver, which is the package `openfoam`. A case goes in, and a
`SolvedRun` comes out. `reduction` turns that into means and traces, and `comparison` sets those
beside the chamber model. `gas.py` gives both models the same gas.
"""
