"""Fits a wrap to a table of points.

A `PointMachine` comes in. Out come a `Wrap` with conjugate flanks, its frame and a `FitReport`.
The method is our own: least squares on normal distances, for a curve whose radius of curvature is
piecewise linear in heading. Read `machine.py` first, then `fit.py` for the steps and `curve.py`
for the curve.
"""
