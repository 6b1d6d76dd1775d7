"""The chamber model's laws, as compiled functions of one chamber or one path.

In: rows of the arrays that `columns.py` lays out. Out: mass and energy, and rates per radian.
Start at `balances.py`, and then `path_flows.py`.
"""
