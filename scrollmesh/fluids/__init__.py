"""The working fluid: its properties, and the duty that it goes through.

In: the name of a fluid or a blend in CoolProp, or an ideal gas. Out: tables in pressure and
enthalpy that compiled code can read, and the states at the inlet and outlet. Both models and the
CFD use them. Start at `fluid.py`.

duty, rating, end_states      an operating point, and its states
fluid, table, saturation      look-ups in the tables
tabulation, dome, transport   filling the tables
blend_dome, equilibrium       a blend's two phases
coolprop_fluid, spelling      names
"""
