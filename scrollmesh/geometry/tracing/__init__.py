"""Fits wraps to tables of points.

A `PointMachine` comes in. Out come a `Wrap` with conjugate flanks, or two as measured, their frame
and a `FitReport`. `pair.py` lays two measured wraps together.
The method is our own: least squares on normal distances, for a curve whose radius of curvature is
piecewise linear in heading. Read `machine.py` first, then `fit.py` for the steps and `curve.py`
for the curve. `groove.py` recognises a fixed scroll as it is milled, and `nose_arcs.py` finds the
default place of the port.

    conjugate   flanks that keep an even gap to each other all round the orbit
    knot        the heading at which one piece of the curve ends and the next starts
    foot        the point of the curve that is nearest to a given point
    seal        the heading of the innermost contact, from which the flanks seal outwards
    free fit    a fit of each flank for itself
    tied fit    a fit whose flanks are conjugate from the seal outwards
    noise       the standard deviation of the points' scatter, in m
"""
