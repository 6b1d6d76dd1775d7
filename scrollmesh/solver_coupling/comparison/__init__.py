"""Sets a solved cycle beside the chamber model, and fits the model to it.

In: a `SolvedCycle`. Out: a `Comparison`. Start at `compare.py`.
"""
