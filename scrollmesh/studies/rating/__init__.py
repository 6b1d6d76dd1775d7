"""A compressor's rating: the ten-coefficient polynomials of AHRI 540 and EN 12900.

A case and a range of dew points come in, and the polynomials with their errors go out. Read
`rate.py` first. `cycle.py` solves the refrigerant's circuit at each point.
"""
