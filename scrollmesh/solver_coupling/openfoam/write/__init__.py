"""Writes a rhoPimpleFoam case.

In: a case. Out: a folder with the mesh, its motion, the fields and the dictionaries.
Start at `foam_case.py`, and then `case_files.py`. The hand-set numbers are in `tuning.py`.
"""
