"""Writes meshes and CAD solids for other programs.

A `Case` comes in, and a folder of files comes out. Read `mesh_files.py` first. `formats` has a
writer for each mesh format, `solids` writes STEP and STL, and `foam_file.py` has OpenFOAM's syntax.
"""
