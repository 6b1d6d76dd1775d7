"""General ways to place a plane grid's inner nodes. None knows of the machine.

A block's edges, or a rough grid, come in as x + iy, and all its nodes come out. Read
`transfinite.py` first. `winslow.py` smooths a structured grid, and `springs.py` has the matrices
for any other.
"""
