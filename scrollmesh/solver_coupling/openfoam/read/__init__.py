"""Reads a run's monitors and fields.

In: a solved folder. Out: a `SolvedCycle`. Start at `cycle.py`.
"""
