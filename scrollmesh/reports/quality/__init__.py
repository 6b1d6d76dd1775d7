"""The mesh's quality report: a `Case` in, and one self-contained HTML page out.

Read `report.py` first. `history.py` gathers the figures while the mesh is surveyed.
"""
