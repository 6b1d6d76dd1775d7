"""The wraps, plates and port as CAD solids. No file holds any text that the user wrote.

A `Case` comes in. Out come a STEP and an STL file of each solid, checked against its volume in
closed form. Read `export.py` first, then `parts.py`.
"""
