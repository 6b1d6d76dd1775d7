"""The moving mesh: one connectivity, and a function from the crank angle to the points.

In: a case. Out: a `MovingMesh`, its named boundaries and its quality. `meshing.py` is the way in.
Then read `moving_mesh.py`, and `assembly.py`, which joins the `channel`, its `pipes` and its
`surroundings`.
"""
