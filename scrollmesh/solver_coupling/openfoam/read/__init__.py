"""Reads a run's monitors and fields.

In: a solved folder. Out: a `SolvedRun`. Start at `foam_run.py`.
"""
