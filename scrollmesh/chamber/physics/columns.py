"""The columns of the arrays that compiled code works on.

The last name of each list is the count of those before it, so nothing else counts columns.
"""

# What a chamber conserves, and what a path carries. The first two are the gas's.
MASS, ENERGY, LIQUID_MASS, LIQUID_HEAT, CONSERVED = range(5)

# A node is a chamber or a reservoir. Its state starts with an unknown for each conserved quantity.
# RATIO is the liquid's mass over the gas's.
LOG_PRESSURE, ENTHALPY, RATIO, LIQUID_TEMPERATURE = range(CONSERVED)
(
    PRESSURE,
    DENSITY,
    # The gas's mass over the volume of gas and liquid together.
    BULK,
    TEMPERATURE,
    ENTROPY,
    QUALITY,
    # `isentrope_stretch`, 1/n of the isenthalp, and the drop at which a nozzle chokes.
    EXPANSION,
    THROTTLING,
    CHOKING,
    # ln(p / p_boiling) of a liquid, whose two expansions then start where it boils. Else 0.
    FLASH,
    VISCOSITY,
    CONDUCTIVITY,
    PRANDTL,
    # The fluid's part of the conductances to the walls and to the droplets.
    WALL_FILM,
    DROPLET_FILM,
    STATE_COLUMNS,
) = range(CONSERVED, CONSERVED + 16)

# A chamber's geometry. TORQUE_ARM is the volume that the orbiting wall displaces per radian.
# WALL_FACTOR and CONDUCTION are its part of the conductance to the walls: turbulent, and laminar.
# RADIAL_AREA gives the force on the orbiting wrap along its offset, per unit pressure.
# IS_CAVITY is 1 in a plenum, a valve's pipe or the recess, where droplets exchange no heat.
# FLANK_EXCESS and PLATE_EXCESS say how much warmer its flanks and its plates are than the mean of
# all walls, in K. FLANK_SHARE is the flanks' share of its conductance.
(
    VOLUME,
    TORQUE_ARM,
    RADIAL_AREA,
    FOOTPRINT,
    WALL_FACTOR,
    CONDUCTION,
    INJECTION_SHARE,
    IS_CAVITY,
    FLANK_EXCESS,
    PLATE_EXCESS,
    FLANK_SHARE,
    CHAMBER_COLUMNS,
) = range(12)

# A path's geometry. SWEEP is the volume that its moving cut hands from its first end to its second.
# SLIDE is how far a flank gap's walls move through its contact that way, per radian: their mean.
AREA, SWEEP, LENGTH, GAP, SLIDE, PATH_COLUMNS = range(6)
# A line has two others in their place. It passes DRIVEN_FLOW + ADMITTANCE·Δp, in kg/s.
ADMITTANCE, DRIVEN_FLOW = AREA, SLIDE

# A path's link: the nodes at its ends, its flow law, and the group that it counts in.
FIRST, SECOND, LAW, GROUP, LINK_COLUMNS = range(5)
# The groups. A passage is a mouth, or a contact that has opened. Each opening in the fixed plate
# has a group of its own, from the port's on. Then each has one for the paths beneath its valve.
LOW_PRESSURE_PIPE, PASSAGE, FLANK, TIP, RECESS, LINE, PORT = range(7)
