"""A finite-element model of one scroll, which CalculiX solves. Read `body.py` first.

tetrahedra   a mesh of quadratic tetrahedra, and interpolation within it
meshing      the mesh of a scroll, from the case's dimensions or from the user's STEP file
gmsh_kernel  the part of that which runs in gmsh's process
placing      finds the wrap in the user's solid, and checks it against the case
calculix     finds the program, writes its input, and reads its results
body         a held scroll, which takes the gas's loads
"""
