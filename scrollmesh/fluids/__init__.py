"""The working fluid: its properties, and the duty that it goes through.

In: a CoolProp name or an ideal gas. Out: tables in pressure and enthalpy that compiled code can
read, and the states at the inlet and outlet. Both models and the CFD use them. Start at `fluid.py`.
"""
