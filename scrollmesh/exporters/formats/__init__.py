"""The mesh in other programs' file formats. No file holds any text that the user wrote.

A `MovingMesh` and one step's points come in, and that step's files come out. Read `mesh_file.py`
first: each format subclasses it. `choice.py` lists them, and `series.py` lays out the folder.
"""
