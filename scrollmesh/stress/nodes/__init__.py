"""The readers of finite-element programs' files, which `node_tables.py` above them chooses from.

Read `node_sets.py` first. Each reader gives a `NodeSet` for each load case in one file.

tables       tables and listings, through the reader in `case/spreadsheets`
frd          CalculiX's results
joining      one load case from several files, such as one for each axis
"""
