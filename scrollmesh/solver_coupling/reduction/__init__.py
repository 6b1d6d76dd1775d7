"""Reduces a run's fields and monitors to means, balances and traces for each chamber.

In: a `SolvedRun`. Out: a `SolvedCycle`. Start at `cycle.py`.
"""
