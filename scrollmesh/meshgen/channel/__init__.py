"""The structured plane grid of the channel between the wraps.

A `Scroll`, the counts and the fractions across come in. Out comes a layout, whose `plane(angle)`
gives the nodes as (row, column). Read `stations.py` first. `machine_layout.py` and
`pocket_layout.py` choose which of its lines are the rows.
"""
