"""Reads a table of x and y, for a wrap or a port's outline.

Text comes in, and two columns of exact numbers come out, with the units that the header names.
`rows.py` has it all, and `schema/point_key.py` takes the result to metres.
"""
