"""A machine at one duty: its chambers, reservoirs and constants, ready to be solved."""

import copy
import math
from dataclasses import replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.case.model.compressor_parts import Motor
from scrollmesh.case.model.openings import Reservoir
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.chamber import network as nw
from scrollmesh.chamber.cavities import find_cavities
from scrollmesh.chamber.parts.kinds import find_parts
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.physics.constants import Physics
from scrollmesh.chamber.physics.flow_laws import fanno_choking_drop
from scrollmesh.chamber.wall_means import WallProfile
from scrollmesh.fluids.duty import Operation
from scrollmesh.fluids.end_states import EndStates, end_states, supply_enthalpy, supply_states
from scrollmesh.fluids.fluid import Fluid
from scrollmesh.geometry.scroll import Scroll

# The share of an injected liquid that enters with the gas in any case, to give it a temperature.
TRACE = 1e-3


class Model:
    """The chamber model of one machine at one operating point.

    `reservoirs` must include each one that the scroll's openings name.

    Attributes:
        inlet: The inlet's place among the reservoirs.
        outlet: The outlet's place among them.
        supplies: The end states of each reservoir that feeds the machine, by its place.
        ends: The end states of the inlet.
        segments: The geometry of a revolution, in order of time.
        cavities: The rigid volumes beside the chambers, in the order of their nodes.
        plenums: Those that lie between the machine and a reservoir, each with its line.
        parts: Those that have unknowns of their own, such as reed valves.
        shell: The motor, if it lies in the gas within a hermetic shell. Otherwise None.
        profile: How the temperature varies along the walls, or None if they all share one.
        further_heat: What the walls lose beyond this model's own heat, as a CFD run found, in W.
        swept_volume: The volume of the pockets as they close to the inlet, in m³.
        swept_flow: The mass flow of that volume at the inlet's density, in kg/s.
        scales: The size of a large change in each unknown of a chamber.
    """

    def __init__(
        self,
        scroll: Scroll,
        operation: Operation,
        settings: ChamberSettings,
        fluid: Fluid,
        reservoirs: tuple[Reservoir, ...],
        motor: Motor | None = None,
        walls: WallTemperatures | None = None,
    ) -> None:
        self.scroll, self.operation, self.settings, self.fluid = scroll, operation, settings, fluid
        self.motor, self.walls, self.further_heat = motor, walls, 0.0
        # Only a compressor's motor lies in the gas.
        self.shell = motor if operation.mode == "compressor" else None
        by_name = {reservoir.name: reservoir for reservoir in reservoirs}
        self.reservoirs = tuple(by_name[name] for name in scroll.reservoirs)
        self.inlet, self.outlet = (0, 1) if operation.mode == "compressor" else (1, 0)
        self.ends = end_states(fluid, operation)
        self.supplies = {self.inlet: self.ends} | {
            k: self._supply(each) for k, each in enumerate(self.reservoirs[2:], 2)
        }
        self.segments = nw.build_segments(scroll, settings, operation.direction)
        load = operation.high_pressure - operation.low_pressure
        if growth := settings.flank_gap_growth * load:
            self.segments = [nw.widen_flanks(segment, growth) for segment in self.segments]
        if scroll.housing is not None or self.shell is not None:
            self.segments = [nw.with_plenum_walls(segment) for segment in self.segments]
        self.profile: WallProfile | None = None
        if walls is not None and walls.is_table:
            self.profile = WallProfile.of(walls, self.segments)
            self.segments = list(map(self.profile.applied, self.segments))
            self.settings = replace(settings, wall_temperature=self.profile.mean)
        self.cavities, self.plenums = find_cavities(scroll, settings), scroll.plenums
        self.parts = find_parts(scroll, settings)
        self.swept_volume = scroll.displacement
        if operation.mode == "expander":
            self.swept_volume = nw.sealed_volume(self.segments)

        self._set_constants()

    def changed(self, **attributes: object) -> "Model":
        """Copy the model with other `settings`, `segments`, `parts`, `plenums` and so on.

        The geometry is not tabulated again, and an `operation` may differ only in its speed.
        """
        other = copy.copy(self)
        vars(other).update(attributes)
        other._set_constants()
        return other

    def with_profile(self, table: WallTemperatures) -> "Model":
        """Copy the model, with walls that vary as in a `table`. Their mean is found as before."""
        profile = WallProfile.of(table, self.segments)
        return self.changed(profile=profile, segments=list(map(profile.applied, self.segments)))

    def _set_constants(self) -> None:
        """Work out the frequency, the swept flow, the scales and the kernels' constants."""
        operation, settings = self.operation, self.settings
        self.frequency = operation.speed / math.tau
        self.swept_flow = self.ends.inlet.density * self.swept_volume * self.frequency
        self.scales = np.array([1, 4 * self.fluid.table.enthalpy_scale])
        self.physics = Physics(
            speed=float(operation.speed),
            leakage_coefficient=float(settings.leakage_coefficient),
            fanno_resistance=float(settings.fanno_resistance),
            fanno_choking=fanno_choking_drop(settings.fanno_resistance),
            orbit_radius=float(self.scroll.machine.orbit_radius),
            is_pocket_and_gap=settings.heat_transfer == "pocket-and-gap",
            low_pressure=float(operation.low_pressure),
            balance_force=float(settings.balance_force),
        )
        if (injection := settings.injection) is not None:
            self.scales = np.append(self.scales, [injection.mass_ratio, injection.temperature])
            self.physics = self.physics._replace(
                liquid_density=float(injection.density),
                liquid_heat_capacity=float(injection.heat_capacity),
                droplet_diameter=float(injection.droplet_diameter),
                droplet_slip=operation.speed * self.scroll.machine.orbit_radius,
                injection_temperature=float(injection.temperature),
                injection_pressure=float(operation.high_pressure),
            )

    @property
    def has_walls(self) -> bool:
        """Whether anything exchanges heat with the gas."""
        return self.settings.heat_transfer != "none" or self.shell is not None

    def wall_extremes(self, mean: float) -> tuple[float, ...]:
        """The walls' least and greatest temperature about their `mean`, in K.

        It is empty if they all share one, or are adiabatic.
        """
        if self.profile is None or self.settings.heat_transfer == "none":
            return ()
        return tuple(each + mean - self.profile.mean for each in self.profile.extremes(self.scroll))

    def groups(self, table: str) -> list[int]:
        """The group numbers of the holes in one table of the case file, such as "bypass".

        All the flow paths through one hole form a group. The list is empty if there is no such
        hole.
        """
        openings = enumerate(self.scroll.openings, col.PORT)
        return [group for group, opening in openings if opening.hole.table == table]

    def node(self, reservoir: int) -> int:
        """Turn a place in `reservoirs` into a negative index into any array of nodes.

        The nodes are the chambers, the cavities, and then the reservoirs.
        """
        return reservoir - len(self.reservoirs)

    def cavity_node(self, name: str) -> int:
        """The negative index of the cavity with this `name`, into any array of nodes."""
        place = [cavity.name for cavity in self.cavities].index(name)
        return self.node(place - len(self.cavities))

    def fresh(self, reservoir: int) -> Floats:
        """The state of the fluid that a reservoir supplies, before any backflow mixes with it.

        `reservoir` is a key of `supplies`. The result is ln(p in Pa), the enthalpy in J/kg, the
        liquid's mass over the gas's, and the liquid's temperature in K. With no liquid injection
        the last two are 0.
        """
        node, injection = np.zeros(col.CONSERVED), self.settings.injection
        node[col.LOG_PRESSURE] = math.log(self.reservoirs[reservoir].pressure)
        node[col.ENTHALPY] = self.supplies[reservoir].inlet_enthalpy
        if injection is not None:
            with_gas = injection.wrap_angle is None and reservoir == self.inlet
            node[col.RATIO] = (1 if with_gas else TRACE) * injection.mass_ratio
            node[col.LIQUID_TEMPERATURE] = injection.temperature
        return node

    def _supply(self, source: Reservoir) -> EndStates:
        """Find the end states of a supply other than the inlet, such as injected vapour.

        They are its own state, and that after an isentropic change to the outlet's pressure.
        """
        enthalpy = supply_enthalpy(
            self.fluid, source.pressure, source.temperature, source.quality, source.keys
        )
        outlet = self.operation.outlet_pressure
        return supply_states(self.fluid, source.pressure, enthalpy, outlet, source.state_key)
