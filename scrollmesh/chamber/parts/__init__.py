"""The parts of a machine that have unknowns and equations of their own, such as reed valves.

`part.py` says what a part declares, and `reed_valves.py` is an example. `kinds.py` lists the kinds,
and is all that the solver knows of them.
"""
