"""Which points make each cell and face. Nothing here depends on the crank angle.

A plane grid's quadrilaterals and the layers' heights come in. Hexahedra come out, and faces with
their owners and neighbours. Read `prisms.py` first.
"""
