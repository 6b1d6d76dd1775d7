"""Fits a wrap to a table of points. `fit.trace_points` is the way in."""
