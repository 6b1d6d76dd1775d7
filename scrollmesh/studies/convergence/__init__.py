"""Estimates the CFD's discretisation error from three grids.

A `Case` comes in. Three solved runs come out, with the observed order and the grid convergence
index. Read `grid_study.py` first, then `richardson.py` for the method.
"""
