"""The periodic state against crank angle: chambers, flows, and the gas's forces."""

import math
from dataclasses import dataclass

import numpy as np

from scrollmesh._support.arrays import Floats, Points, dot
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.physics import balances as ba
from scrollmesh.chamber.solver.integrator import Passage
from scrollmesh.chamber.solver.revolution import Model, Revolution

_STATE = {
    "pressure": ba.PRESSURE,
    "temperature": ba.TEMPERATURE,
    "enthalpy": ba.ENTHALPY,
    "quality": ba.QUALITY,
}


@dataclass(frozen=True, eq=False)
class Pocket:
    """One side's pocket over its life, from the wrap's end (angle 0) to the centre.

    It is sealed from the angle 2π on, until it meets the port or its inner contact parts.
    """

    angles: Floats
    volume: Floats
    mass: Floats
    pressure: Floats
    temperature: Floats
    enthalpy: Floats
    quality: Floats


@dataclass(frozen=True, eq=False)
class Traces:
    """One row for each of the solver's steps, in order of crank angle.

    The revolution starts a few degrees after 0, where the outer chambers become large enough to
    count. The angle of a merge or birth comes twice. Arrays of chambers have a column for each of
    `chambers`, with NaN while it does not exist.

    `flank_leakage` is in the frame of the moving contact. It is the net mass of working fluid, in
    kg/s, that crosses a cut over the gap at the contact, while the cut travels with the contact:
    ∫ρ·(u − u_cut)·n dA, with n towards the wraps' outer ends. So it is what the chambers within
    lose through that gap. It includes the flow that pressure drives, the walls' drag (Couette
    flow) and the contact's sweep; the laws "nozzle" and "fanno" have the sweep but no drag. Where
    a contact has parted, only a strip as wide as the flank gap counts, with no drag or sweep.
    """

    angles: Floats
    chambers: tuple[str, ...]
    volume: Floats
    mass: Floats
    pressure: Floats
    temperature: Floats
    enthalpy: Floats
    quality: Floats
    # In the direction of the machine's own flow.
    port_flow: Floats
    # Outwards through each contact, outermost first, for both sides together.
    flank_leakage: Floats
    # Over both tips, from all that lies within those contacts to all that lies beyond.
    tip_leakage: Floats
    # On the orbiting scroll, beyond the low pressure all round. The axial force parts the plates,
    # the radial one parts the flanks, and the tangential one resists compression.
    axial_force: Floats
    radial_force: Floats
    tangential_force: Floats
    torque: Floats
    # Its size, about the middle of the orbiting plate's face.
    tilting_moment: Floats
    pockets: tuple[Pocket, Pocket]

    def wrap(self, angle: float) -> float:
        """The same crank angle, within the revolution that the traces cover."""
        return float(self.angles[0] + (angle - self.angles[0]) % math.tau)

    def at(self, angle: float, values: Floats) -> Floats:
        """One of these arrays, interpolated to a crank angle."""
        angle = self.wrap(angle)
        row = int(np.clip(np.searchsorted(self.angles, angle), 1, len(self.angles) - 1))
        before, after = self.angles[row - 1 : row + 1]
        share = (angle - before) / max(after - before, 1e-12)
        return np.asarray(values[row - 1] + share * (values[row] - values[row - 1]))

    def sample(self, angles: Floats, values: Floats) -> Floats:
        return np.array([self.at(angle, values) for angle in angles])


def collect_traces(model: Model, revolution: Revolution) -> Traces:
    direction = model.operation.direction
    most = max(segment.count for segment in model.segments)
    parts, lives = [], []
    for segment, passage in list(zip(model.segments, revolution.passages, strict=True))[
        ::direction
    ]:
        angles = segment.cuts.angles[0] + direction * passage.angles
        states = passage.states[:, : segment.count]
        columns = {name: states[..., column] for name, column in _STATE.items()}
        columns |= {"volume": passage.volumes, "mass": passage.volumes * states[..., ba.BULK]}
        levels = np.repeat(np.arange(segment.count // 2), 2)
        life = {name: values[:, 1:] for name, values in columns.items()}
        lives.append({"angles": angles[:, None] + math.tau * levels, **life})

        missing = [segment.count - 2] * (most - segment.count)
        part = {
            name: np.insert(values, missing, np.nan, axis=1) for name, values in columns.items()
        }
        part |= {"angles": angles} | _flows(model, segment, passage, most // 2 - 1)
        part |= _forces(model, segment, passage, angles)
        parts.append({name: values[::direction] for name, values in part.items()})

    levels_named = ["outer", *(f"pocket{k}" for k in range(1, most // 2 - 1)), "centre"]
    return Traces(
        chambers=("plenum", *(f"{level}_side{side}" for level in levels_named for side in (1, 2))),
        pockets=(_pocket(lives, 0, direction), _pocket(lives, 1, direction)),
        **{name: np.concatenate([part[name] for part in parts]) for name in parts[0]},
    )


def _pocket(lives: list[dict[str, Floats]], side: int, direction: int) -> Pocket:
    """Each chamber's stretch of each segment, end to end."""
    stretches = [
        {name: values[::direction, k] for name, values in life.items()}
        for life in lives
        for k in range(side, life["angles"].shape[1], 2)
    ]
    stretches.sort(key=lambda stretch: stretch["angles"][0])
    return Pocket(**{name: np.concatenate([s[name] for s in stretches]) for name in lives[0]})


def _flows(model: Model, segment: nw.Segment, passage: Passage, contacts: int) -> dict[str, Floats]:
    first, second, kind = segment.network.links.T
    flows = passage.flows * model.operation.speed
    flank, tip = np.full((2, len(flows), contacts), np.nan)
    inner, outer = (first - 1) // 2, (second - 1) // 2
    for k in range(segment.cuts.count):
        crossing = (kind == nw.FLANK) & (first - second == 2) & (inner == k + 1)
        flank[:, k] = flows[:, crossing].sum(axis=1)
        tip[:, k] = flows[:, (kind == nw.TIP) & (inner > k) & (outer <= k)].sum(axis=1)
    port = -model.operation.direction * flows[:, kind == nw.PORT].sum(axis=1)
    return {"port_flow": port, "flank_leakage": flank, "tip_leakage": tip}


def _forces(
    model: Model, segment: nw.Segment, passage: Passage, angles: Floats
) -> dict[str, Floats]:
    machine, cuts = model.scroll.machine, segment.cuts
    rows = np.linspace(0, segment.network.span, len(cuts.angles))

    def at_steps(table: Points) -> Points:
        return np.column_stack([np.interp(passage.angles, rows, column) for column in table.T])

    excess = passage.states[:, : segment.count, ba.PRESSURE] - model.operation.ends_pressure
    force = (excess * at_steps(segment.wall_vectors)).sum(axis=1)
    footprints = segment.network.chambers[:, 1:, nw.FOOTPRINT].astype(complex)
    thrusts = excess[:, 1:] * at_steps(footprints).real
    centroids = cuts.centroids()
    levers = at_steps(nw.interleave(np.stack([centroids - cuts.offsets, -centroids])))
    outwards = model.scroll.offset(angles) / machine.orbit_radius
    tangential = dot(force, 1j * outwards)
    return {
        "axial_force": thrusts.sum(axis=1),
        "radial_force": -dot(force, outwards),
        "tangential_force": tangential,
        "torque": tangential * machine.orbit_radius,
        "tilting_moment": np.abs(force * machine.height / 2 + (levers * thrusts).sum(axis=1)),
    }
