"""Reads the points of a wrap or of a port's outline, from a table of x and y or from a drawing.

`rows.py` takes text to two columns of exact numbers, with the units that the header names, and
`schema/point_key.py` takes those to metres. `drawings.py` does both for a DXF file.
"""
