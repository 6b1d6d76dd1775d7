"""Sets a solved run beside the chamber model, and fits the model to it.

In: a `SolvedRun`. Out: a `Comparison`. Start at `compare.py`.
"""
