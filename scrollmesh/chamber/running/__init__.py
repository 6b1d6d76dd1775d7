"""The gaps and the walls of a hot machine. Read `settling.py` first. Its steps are:

wall_gas    the gas that each point of a wall sees
metal       a scroll's temperatures
conduction  both scrolls' for a solved gas, and the walls that they give it
growth      how far they move its flanks, its tip and its plate
hot_gaps    the gaps that result, and the machine that has them
least_gaps  where the gaps are narrowest
"""
