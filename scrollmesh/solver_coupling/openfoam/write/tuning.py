"""The hand-set numbers that change what the solver does, each with its reason and its guard.

A *guard* is the test or benchmark that checks the effect for which a number was set. It need not
fail for a small change. Where no reason or no guard is known, the comment says so. After any change
here, run `make validate` and benchmarks/cfd_sweep.py, which solve whole machines.

The constants of physical laws stand beside their law, and a warning's threshold beside its text.
What the solver needs of the grid is in meshgen/resolution/solver_needs.py.
"""

# ---- The time step

# How much of a flank gap's half throat a contact may travel in one time step. At 0.11, even rows
# have diverged at a closing mouth, and so has a resolved tip gap's lining.
# Guard: none known.
THROAT_SHARE = 0.08
# The same for rows that travel, with no lining. They keep the flow nearly steady in their cells.
# Guard: none known.
TRAVELLING_THROAT_SHARE = 0.16
# How many of the shortest cells along a flank gap sound may cross in one time step. The gaps choke,
# so the gas in them is about that fast. No reason is recorded for the value.
# Guard: none known.
ACOUSTIC_COURANT = 150
# Beyond this half angle of throat, in rad, viscosity damps a choked gap so little that sound may
# cross fewer cells. Their number falls with this power of the angle.
# Guard: none known.
WIDE_THROAT, WIDE_THROAT_POWER = 0.18, 1.5
# A nose that is smaller than the orbit's radius over this does not shorten the step. The cells
# round it are few, and take their size from the concave wall.
# Guard: none known.
ORBIT_IN_SMALLEST_NOSES = 10

# ---- The schemes and the passes in a step

# The limit on the correction for cells that are not square. No reason is recorded for the value.
# Guard: none known.
NON_ORTHOGONAL_LIMIT = 0.5
# The distance to the walls is renewed after this crank angle in rad, a little over 2°, or after
# this many steps. It is costly, and only SST's blending uses it: the wall functions have their own.
# Against every step, flow and power changed by under 1e-5.
# Guard: none known.
WALL_DISTANCE_ANGLE, WALL_DISTANCE_STEPS = 0.035, 4
# The outer passes in a step, and the pressure solutions in each. No reason is recorded for either.
# Guard: none known.
OUTER_PASSES, PRESSURE_PASSES = 2, 2
# Thin cells store little mass beside what they pass, and so need a third outer pass. Those are the
# cells of a resolved tip gap, and of a channel with more than so many from wall to wall.
# Guard: none known.
THIN_CELL_PASSES, THIN_BEYOND_ACROSS = 3, 12

# ---- The linear solvers. A pair is for the earlier passes of a step, and for the last

# The residual at which any of them stops. No reason is recorded for the value.
# Guard: none known.
ABSOLUTE_TOLERANCE = 1e-9
# The shares of its first residual at which the pressure's stops. No reason is recorded for them.
# Guard: none known.
PRESSURE_TOLERANCES, PRESSURE_TOLERANCES_WITH_LINING = (0.05, 1e-3), (0.05, 1e-4)
# The energy's residual is nearly all the pockets'. Stopping sooner left a gap of 10 µm in air
# unsolved, and the run diverged.
# Guard: test_a_narrow_gap_in_air_holds_its_temperature.
ENERGY_TOLERANCES = 1e-3, 1e-4
# Those of the velocity and the turbulence. No reason is recorded for them.
# Guard: none known.
TRANSPORT_TOLERANCES = 0.1, 0.01
# SIMPLEC divides by the excess of the velocity's diagonal, which could be zero with a factor of 1.
# In the last pass anything below 1 is a lag: 0.95 there costs 1 % of the flow.
# Guard: none known.
VELOCITY_RELAXATION = 0.95, 0.99
# In a gap a step is far longer than k/ε. Unrelaxed, k and ε swing from step to step.
# Guard: none known.
K_EPSILON_RELAXATION = 0.9

# ---- Bounds on the gas's state

# The least pressure over the low one, and the greatest over the high one. Then the same for the
# duty's temperatures. They lie far from any real state, so they catch only a cell that diverges.
# Guard: benchmarks/cfd_sweep.py and `make validate` fail if a sound run reaches one.
PRESSURE_BOUNDS, TEMPERATURE_BOUNDS = (0.05, 10), (0.3, 3)
# The jet from a choked gap expands to about the first share of the pressure beyond it, and never to
# the second. A real gas's floor on energy lies between the two.
# Guard: test_the_floor_lies_between_the_duty_and_the_states_with_no_temperature.
JET_PRESSURE_SHARES = 0.5, 0.1
# The floor is lowered only while it is safe up to this many times the high pressure.
# Guard: seed 6 of benchmarks/cfd_sweep.py, whose jet reaches a higher floor and then diverges.
SAFE_OVERPRESSURE = 1.6
# The greatest Mach number in a resolved tip gap. Flow in a slot chokes well below it. The last cell
# of a choked gap feels all of the drop beyond it, and would overshoot and become far too cold.
# Guard: none known.
TIP_GAP_MACH = 1.8
# The same for the first step after a start, in the lining at the port and in the gaps. In that step
# v2412 closes the port's interface with its walls' old areas, which drives cells as thin as the gap
# to several times the speed of sound. A heated plate's first layer is thin enough for that too.
# Guard: test_a_heated_machine_starts_and_resumes_with_no_restart.
FIRST_STEP_MACH_AT_PORT, FIRST_STEP_MACH_IN_GAPS = 0.8, 0.9
# The greatest Mach number in an opening at time 0, in layout "pocket". An opening that would need
# more is nearly shut, and the pocket's density takes up the rest.
# Guard: test_a_mouth_or_a_passage_that_is_nearly_shut_starts_below_the_speed_of_sound.
POCKET_START_MACH = 0.6

# ---- Turbulence

# The inflow's intensity, and its mixing length in port diameters: the usual values for a pipe.
# Guard: none known.
INFLOW_INTENSITY, INFLOW_MIXING_LENGTH = 0.05, 0.07
# ω on a wall, over the usual 6ν/(β1·y²). That is too low for the next cell, and a turbulent gap
# loses a tenth of its flow at y+ near 5. This factor keeps the flow right from y+ of 1 to 20.
# Guard: test_a_turbulent_gap.
WALL_OMEGA_FACTOR = 4
# The same for heated walls. With the factor above, a channel gets 0.6 to 0.75 of its heat at y+
# from 3 to 10. With 1 it gets up to 1.25.
# Guard: test_a_turbulent_channel_has_gnielinskis_nusselt_number.
HEATED_WALL_OMEGA_FACTOR = 1.6
# In heights of the wraps: a plate sets ω or ε only under a thinner layer. A wall function sets them
# in a whole cell. A tall cell in a flank gap would so get a pocket's eddy viscosity.
# Guard: none known.
THIN_PLATE_LAYER = 0.02
# The greatest eddy viscosity of k-ε, over the speed of sound times the channel's width. That is
# about a jet's at Mach 0.5. Relaxation alone did not bound it in a resolved tip gap's lining.
# Guard: test_a_run_of_v1912_resumes_alike_on_v2412, whose case "tip gap" came with this bound.
EDDY_VISCOSITY_BOUND = 0.01
# A laminar throat reaches as far as the channel is this many gaps wide, and has this k in m²/s².
# Without such throats, SST takes a tenth off a laminar leak. No reason is recorded for the values.
# Guard: test_a_laminar_gap_is_within_3_percent.
THROAT_WIDTH, LAMINAR_K = 10.0, 1e-8
# The stretches of a revolution that each have a zone of laminar throats, and the crank angles at
# which each is sampled. No reason is recorded for them. Stored runs name their zones by stretch,
# so a change of the first would break their resuming.
# Guard: none known.
THROAT_STRETCHES, THROAT_SAMPLES = 36, 3

# ---- Tip films

# The friction starts as if the gas had this Mach number. From too low a start, a wide gap's flow
# would overshoot.
# Guard: none known.
FILM_START_MACH = 0.3
# The most that M² counts in Fanno's factor. The flow's own is lower in all but the last cell.
# Guard: test_a_fast_film_is_within_8_percent_of_a_wall_resolved_slot, in its case "choked".
FILM_CHOKING = 0.9
# The share of its temperature that a film's wall keeps each time that the solver renews it. With
# none, a cell through which nothing flows can oscillate between the passes, and cool without end.
# Guard: test_the_film_leaks_as_the_chamber_models_slots_do, which allows no limiter to act.
FILM_WALL_MEMORY = 0.9
# A film's cell has a fixed temperature if it ever shrinks to this size, in depths of the collar, at
# any of so many crank angles. Its volume changes many times over in a step, and the time scheme
# would give it wild temperatures.
# Guard: test_a_sharp_nose_needs_no_restart.
SPECK_SIZE, SPECK_SAMPLES = 0.01, 24
# That temperature, and the one under a tip seal, as percentiles of the centre's over a revolution.
# A cooler gas might condense at the centre's pressure. No reason is recorded for the values.
# Guard: none known.
SPECK_PERCENTILE, SEAL_PERCENTILE = 90, 99
# A face on a film's interface counts as having no partner if less than this share of it is covered.
# At a sharp nose, a collar's smallest faces may find none. No reason is recorded for the value.
# Guard: none known.
FILM_LEAST_OVERLAP = 0.2

# ---- Check valves

# A nearly shut valve's impedance Z, over ρ·c. The solver updates the speed up to twice for each new
# pressure, and no pass may overshoot.
# Guard: test_a_check_valve_opens_and_lets_nothing_back.
VALVE_IMPEDANCE = 4
# The Mach number below which a valve has one speed. From twice this, it is a plain outlet.
# Guard: test_an_open_valve_is_a_plain_outlet.
VALVE_NEARLY_SHUT = 0.03

# ---- Valves that move

# A shut valve's drop in pressure over the speed of its leak, for each layer, in Pa s/m. At 10 bar
# it then leaks under a millimetre a second.
# Guard: test_a_shut_valve_is_tight.
SHUT_VALVE_RESISTANCE = 1e9

# The gas's inertia in a valve's layers is a·ρ/Δt + b·ρ·u/Δx, with this pair as a and b. The first
# is the time scheme's own, and the second is fitted to a straight pipe. If the layers' loss of
# resistance were left out, a small lift would pass a third too much.
# Guard: test_a_reed_on_its_stop_passes_what_its_curtain_does.
VALVE_INERTIA = 1.5, 2.5

# The most radians of a reed's own swing in one time step.
# Guard: test_a_reed_swings_as_a_mass_on_a_spring.
REED_STEP = 0.2

# ---- Several cores

# The most that a ring of cells counts for, in mean rings. A pipe makes its ring heavy. Counted in
# full, it could leave a core with no cells.
# Guard: none known.
HEAVIEST_RING = 4
