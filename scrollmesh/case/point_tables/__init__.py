"""Reads the points of a wrap or of a port's outline, from a table of x and y or from a drawing.

`xy_table.py` declares the columns of a table, and `drawings.py` finds the outline in a DXF file.
`step_file.py` reads it from a solid, and `flats.py` adds points along a nose's flats.
All give points as x + iy in metres.

A drawing passes through `dxf_records.py`, `dxf_file.py`, `dxf_blocks.py`, `dxf_curves.py` and
`chains.py`, in that order. `drawing_units.py` decides its unit.
"""
