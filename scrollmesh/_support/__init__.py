"""Tools that every package uses, and that know nothing of scroll machines.

They are array types, compiled kernels, threads, signals, progress, the gmsh process, and the safe
writing of `results`. Read `arrays.py` first: it sets how a point in the plane is held.
"""
