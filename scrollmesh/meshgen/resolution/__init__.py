"""How many cells there are in each direction, and how they crowd towards the walls.

`MeshSettings` and the machine come in. `Counts` come out, and fractions from 0 to 1 for each line
of nodes. Read `counts.py` first.
"""
