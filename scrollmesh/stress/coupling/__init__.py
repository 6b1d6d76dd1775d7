"""Repeats the gas's solve and the metal's until they agree. Read `couple.py` first.

state        the gaps and wall temperatures that pass from metal to gas, and their next guess
cell_loads   the gas's loads on the scrolls' faces
gas_side     solves the chamber model for a state, and maps its loads onto the scrolls
cfd_side     solves the CFD for a state, and finds how its loads differ from the model's
metal_side   solves both scrolls with CalculiX
readings     turns the scrolls' temperatures and displacements into a state
work_folder  keeps each finished solve, so that the command can resume
conclusion   the running case, the relief and the warnings
result       what the user gets
"""
