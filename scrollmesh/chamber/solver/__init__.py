"""Integrates the chamber model's balances, and finds the revolution that repeats itself.

In: a `Model`. Out: a `PeriodicState`. From the outside in: `periodic.py`, `revolution.py`,
`integrator.py` and `newton.py`. Where no revolution repeats, `averaging.py` takes a mean.
"""
