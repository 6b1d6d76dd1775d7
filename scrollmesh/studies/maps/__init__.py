"""Solves a machine at many operating points.

A `Case` and a grid or table of points come in. A prediction or an error comes out for each point.
Read `performance_map.py` first.
"""
