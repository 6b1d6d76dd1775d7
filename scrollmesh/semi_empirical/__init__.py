"""A lumped model of an expander, which solves a point in milliseconds.

A `Case` with an expander's duty comes in, and its mean flows, power and heats come out.
`expander.py` has it all, and `studies/prediction.py` calls it.
"""
