"""The gaps of a machine that runs hot. Read `settling.py` first. Its steps are:

wall_gas    the gas that each point of a wall sees
metal       a scroll's temperatures
growth      how far they move its flanks, its tip and its plate
hot_gaps    the gaps that result, and the machine that has them
least_gaps  where the gaps are narrowest
"""
