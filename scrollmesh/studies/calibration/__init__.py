"""Fits a model to measurements.

A `Case` and measured `OperatingPoints` come in. The fitted case comes out, with intervals and
errors. Read `fit.py` first, then `least_squares.py` for the method.
"""
