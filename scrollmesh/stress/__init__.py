"""The exchange with a finite-element analysis: loads go out, and displacements come back.

A case or a solved run comes in, and the loads on each scroll go out: read `loads.py` first.
`displacements.py` turns a finite-element program's answer into offsets. `running.py` estimates the
thermal part of that answer with no such program, and the relief for it. `coupling/` closes the
whole loop with CalculiX, on the models of `elements/`.
"""
