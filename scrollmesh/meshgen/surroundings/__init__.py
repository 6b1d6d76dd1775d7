"""The grids round the channel: the gaps over the wraps' tips, and the plenum in the housing.

The channel's stations and the spacing of its rows come in. Out come quadrilaterals, and their nodes
at any crank angle. gmsh fills what no structured block fits. Read `tip_gap.py` first.
"""
