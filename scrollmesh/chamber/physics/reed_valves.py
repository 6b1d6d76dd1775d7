"""Reed valves: a plate on a spring, between its seat and its stop.

    m·ẍ + c·ẋ + k·x = A·Δp,    0 ≤ x ≤ stop

A is the hole's area, and Δp the mean pressure difference of the chambers that the hole is open to.
The plate does not rebound. Its curtain, the hole's perimeter times x, is in series with the hole's
open area: 1/A_flow² = 1/A_open² + 1/A_curtain².

Each valve has two unknowns of its own, x and dx/dθ. The integrator carries them through a step by
the velocity Verlet method, so the implicit stages see the lift as given.
"""

import math

from scrollmesh._support.arrays import Floats, Ints
from scrollmesh._support.kernels import kernel
from scrollmesh.chamber.physics import columns as col

# A valve's constants. SENSE is +1 where it opens into the machine. FLOW_HOLE and FLOW_PERIMETER
# include the discharge coefficient, as the paths' areas do.
GROUP, SENSE, MASS, STIFFNESS, DAMPING, STOP, HOLE, FLOW_HOLE, FLOW_PERIMETER, CONSTANTS = range(10)
# Its motion, per radian of crank angle. IMPACT is its highest speed at the seat or the stop so far,
# and CLOSINGS counts how often it has met the seat.
LIFT, VELOCITY, ACCELERATION, IMPACT, CLOSINGS, MOTION = range(6)
UNKNOWNS = 2


@kernel(error_model="numpy")
def throttle(
    valves: Floats, motion: Floats, ahead: float, links: Ints, paths: Floats, opened: Floats
) -> None:
    """Narrow `paths` by the lifts `ahead` radians on. `opened` keeps their areas without valves."""
    for v in range(len(valves)):
        area = 0.0
        for j in range(len(links)):
            if links[j, col.GROUP] == valves[v, GROUP]:
                opened[j] = paths[j, col.AREA]
                area += opened[j]
        lift = min(max(_free_lift(motion, v, ahead), 0.0), valves[v, STOP])
        curtain = valves[v, FLOW_PERIMETER] * lift
        share = curtain / math.hypot(curtain, area) if curtain > 0 else 0.0
        for j in range(len(links)):
            if links[j, col.GROUP] == valves[v, GROUP]:
                paths[j, col.AREA] *= share


@kernel(error_model="numpy")
def advance(
    valves: Floats,
    motion: Floats,
    step: float,
    speed: float,
    links: Ints,
    opened: Floats,
    states: Floats,
    moved: Floats,
) -> float:
    """Fill `moved` with the motion after a `step` (radians) that ends in these `states`.

    `speed` is the shaft's, in rad/s. Returns the largest error in a lift, over its stop.
    """
    error = 0.0
    for v in range(len(valves)):
        # A hole that the wrap all but covers lets the valve feel nothing.
        push, area = 0.0, 0.01 * valves[v, FLOW_HOLE]
        for j in range(len(links)):
            if links[j, col.GROUP] == valves[v, GROUP]:
                first, second = links[j, col.FIRST], links[j, col.SECOND]
                push += opened[j] * (states[first, col.PRESSURE] - states[second, col.PRESSURE])
                area += opened[j]
        start, velocity, before = motion[v, LIFT], motion[v, VELOCITY], motion[v, ACCELERATION]
        stop, inertia = valves[v, STOP], valves[v, MASS] * speed**2
        lift = min(max(_free_lift(motion, v, step), 0.0), stop)
        force = valves[v, SENSE] * valves[v, HOLE] * push / area - valves[v, STIFFNESS] * lift
        drag, after = valves[v, DAMPING] * speed / inertia, force / inertia
        moved[v, IMPACT], moved[v, CLOSINGS] = motion[v, IMPACT], motion[v, CLOSINGS]
        if lift == 0 or lift == stop:
            impact = math.sqrt(max(velocity**2 + 2 * before * (lift - start), 0.0))
            moved[v, IMPACT] = max(motion[v, IMPACT], impact)
            moved[v, CLOSINGS] += lift == 0 and start > 0
            after = max(after, 0.0) if lift == 0 else min(after, 0.0)
            # It may have begun to leave within this step.
            velocity = step * after / 2 * (lift == start)
        else:
            velocity = (velocity + step * (before + after) / 2) / (1 + step * drag / 2)
            after -= drag * velocity
        moved[v, LIFT], moved[v, VELOCITY], moved[v, ACCELERATION] = lift, velocity, after
        error = max(error, abs(after - before) * step**2 / (6 * stop))
    return error


@kernel()
def _free_lift(motion: Floats, v: int, ahead: float) -> float:
    return float(
        motion[v, LIFT] + ahead * (motion[v, VELOCITY] + ahead * motion[v, ACCELERATION] / 2)
    )
