"""The CFD, and its comparison with the chamber model.

`openfoam` writes a case, runs it, and reads it into the record of `solved_cycle.py`. `comparison`
takes only that record. `gas.py` gives both the same gas.
"""
