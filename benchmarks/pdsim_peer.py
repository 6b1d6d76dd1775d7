"""PDSim 2.15 (I. Bell) on the machines of three of its examples.

Usage: python benchmarks/pdsim_peer.py [plain|valve|injection] [--true-passage]

Prints one JSON object, in SI units. It needs PDSim but not scrollmesh, so it can run in another
environment. "plain" is our example `sharp-tip-compressor`. As in that example, every path is an
isentropic nozzle with a coefficient of 1, the port is never blocked, and there is no heat transfer
or friction. tests/chamber/test_against_pdsim_parts.py has our side of the other two.

--true-passage gives the opening from the pockets to the centre the walls' least distance as its
width. PDSim's own is up to twenty times as wide in the first 20 degrees.
"""

import contextlib
import io
import json
import math
import sys
import time
from dataclasses import dataclass

import CoolProp
import numpy as np
import PDSim
from CoolProp.State import State
from PDSim.core.containers import Tube
from PDSim.core.core import PDSimCore
from PDSim.core.motor import Motor
from PDSim.flow.flow import FlowPath
from PDSim.flow.flow_models import IsentropicNozzle, IsentropicNozzleWrapper, ValveModel
from PDSim.scroll.common_scroll_geo import coords_inv, get_compressor_CV_index
from PDSim.scroll.core import Port, Scroll
from PDSim.scroll.symm_scroll_geo import getNc, radial_leakage_pairs
from scipy.interpolate import splrep

# SI, except that PDSim takes pressures in kPa and gives powers in kW.
DISPLACEMENT, THICKNESS, ORBIT_RADIUS = 83e-6, 5e-3, 6e-3
GAP, REVOLUTIONS_PER_SECOND = 10e-6, 50.0
# The valve example's steel reed: its mass, stiffness and stop, and its width over the port's.
REED, REED_WIDTH = (4.06e-3, 712.0, 6e-3), 1.5
# The injection example's supply, and its hole's place and size. We add the other side's hole.
SUPPLY_KPA, SUPPLY_TEMPERATURE, HOLE_FROM_END, HOLE_DIAMETER = 798.0, 283.15, math.tau + 0.3, 5e-3


@dataclass(frozen=True)
class Machine:
    volume_ratio: float
    pipe_diameter: float
    fluid: str
    inlet_temperature: float
    inlet_kpa: float
    outlet_kpa: float


MACHINES = {
    "plain": Machine(3.3, 20e-3, "R134a", 283.15, 300.0, 1200.0),
    "valve": Machine(2.2, 18.4e-3, "R410A", 264.1, 397.0, 2239.0),
    "injection": Machine(3.3, 20e-3, "R410A", 264.25, 399.0, 1443.0),
}

# The loose tolerance.
RK45_EPS, EPS_CYCLE, EPS_ENERGY_BALANCE = 1e-6, 0.003, 0.01


class LeakingScroll(Scroll):
    """A scroll with plain nozzles in its gaps, spared the work that this case does not need."""

    def flank_leak(self, path, Ncv_check=-1):
        """PDSim passes `Ncv_check` for a contact that exists only with that many sealed pairs."""
        if Ncv_check >= 0 and Ncv_check != getNc(self.theta, self.geo):
            return 0.0
        path.A = self.geo.h * self.geo.delta_flank
        return IsentropicNozzle(path.A, path.State_up, path.State_down)

    def tip_leak(self, path, pair=None):
        """`pair` holds the indices of the pockets that bound the gap, if not the path's own."""
        first, second = pair or (path.key1Index, path.key2Index)
        path.A = self.radial_leakage_area(self.theta, first, second)
        return IsentropicNozzle(path.A, path.State_up, path.State_down) if path.A > 0 else 0.0

    def true_passage(self, path):
        """From the fixed wrap's sharp tip to the orbiting wrap's concave arc."""
        geo = self.geo

        def point(angle, flank):
            return complex(*coords_inv(angle, geo, self.theta, flank))

        offset = point(geo.phi_ois, "oi") + point(geo.phi_fis, "fi")
        centre = offset - complex(geo.xa_arc1, geo.ya_arc1)
        path.A = geo.h * (geo.ra_arc1 - abs(point(geo.phi_fos, "fo") - centre))
        return IsentropicNozzle(path.A, path.State_up, path.State_down) if path.A > 0 else 0.0

    def cache_discharge_port_blockage(self, **_):
        """The port is never blocked, so its table would only add to PDSim's time."""

    def post_solve(self):
        """Skip the scroll's profiles and its summary of the motor."""
        PDSimCore.post_solve(self)


def lossless(tube: Tube) -> None:
    known, other = (tube.State1, tube.State2) if tube.fixed == 1 else (tube.State2, tube.State1)
    other.update({"T": known.T, "D": known.rho})
    tube.Q = 0.0


def add_leaks(scroll: LeakingScroll) -> None:
    scroll.auto_add_leakage(flankFunc=scroll.flank_leak, radialFunc=scroll.tip_leak)
    # PDSim drops the tip leak from d1 and d2 once they merge into ddd. The gap is still there.
    for pair in radial_leakage_pairs(scroll.geo):
        sealed = [key for key in pair if key not in ("d1", "d2")]
        if len(sealed) == 1:
            bounds = {"pair": tuple(get_compressor_CV_index(key) for key in pair)}
            scroll.add_flow(
                FlowPath(key1=sealed[0], key2="ddd", MdotFcn=scroll.tip_leak, MdotFcn_kwargs=bounds)
            )


def add_valve(scroll: LeakingScroll, port: float) -> None:
    mass, stiffness, stop = REED
    sizes = {"d_port": port, "d_valve": REED_WIDTH * port, "x_tr": port / (4 * REED_WIDTH)}
    reed = {"m_eff": mass, "k_valve": stiffness, "x_stopper": stop, "C_D": 1.17, "rho_valve": 8000}
    scroll.discharge_valve = ValveModel(**sizes, **reed, key_up=["ddd", "dd"], key_down="outlet.1")
    scroll.add_valve(scroll.discharge_valve)


def add_injection(scroll: LeakingScroll, fluid: str, pipe: dict) -> None:
    """Each hole touches the fixed wrap, and passes nothing backwards."""
    supply = State(fluid, {"T": SUPPLY_TEMPERATURE, "P": SUPPLY_KPA})
    scroll.add_tube(Tube("supply.1", "supply.2", State1=supply, fixed=1, **pipe))
    scroll.additional_inlet_keys, scroll.fixed_scroll_ports = ["supply.1"], [Port(), Port()]
    for hole, flank, lag in zip(scroll.fixed_scroll_ports, "io", (0, math.pi), strict=True):
        hole.phi, hole.involute = scroll.geo.phi_fie - HOLE_FROM_END - lag, flank
        hole.D, hole.offset = HOLE_DIAMETER, HOLE_DIAMETER / 2
    scroll.calculate_port_areas()
    for hole in scroll.fixed_scroll_ports:
        for chamber, areas in hole.area_dict.items():
            options = {"X_d": 1.0, "X_d_backflow": 0.0, "upstream_key": "supply.2"}
            options["A_interpolator"] = splrep(hole.theta, areas, k=1, s=0)
            law = scroll.INTERPOLATING_NOZZLE_FLOW
            scroll.add_flow(FlowPath("supply.2", chamber, MdotFcn=law, MdotFcn_kwargs=options))


def add_openings(scroll: LeakingScroll, diameter: float, has_valve: bool) -> None:
    for pipe, chamber in [("inlet.2", "sa"), ("outlet.1", "dd"), ("outlet.1", "ddd")]:
        is_valved = has_valve and pipe == "outlet.1"
        law = scroll.DischargeValve if is_valved else IsentropicNozzleWrapper()
        path = FlowPath(key1=pipe, key2=chamber, MdotFcn=law)
        path.A = math.pi / 4 * diameter**2
        scroll.add_flow(path)
    for first, second, law in [
        ("sa", "s1", scroll.SA_S1),
        ("sa", "s2", scroll.SA_S2),
        ("d1", "dd", scroll.D_to_DD),
        ("d2", "dd", scroll.D_to_DD),
    ]:
        scroll.add_flow(FlowPath(key1=first, key2=second, MdotFcn=law))


def build(name: str, true_passage: bool) -> LeakingScroll:
    scroll, machine = LeakingScroll(), MACHINES[name]
    if true_passage:
        scroll.D_to_DD = scroll.true_passage
    scroll.set_scroll_geo(DISPLACEMENT, machine.volume_ratio, THICKNESS, ORBIT_RADIUS)
    scroll.set_disc_geo("2Arc", r2=0.0)
    scroll.geo.delta_flank = scroll.geo.delta_radial = GAP
    scroll.omega = math.tau * REVOLUTIONS_PER_SECOND
    scroll.RK45_eps = RK45_EPS
    # PDSim insists on a motor. This one loses nothing.
    scroll.motor = Motor()
    scroll.motor.set_eta(1.0)
    scroll.motor.suction_fraction = 0.0

    inlet = State(machine.fluid, {"T": machine.inlet_temperature, "P": machine.inlet_kpa})
    guess = scroll.guess_outlet_temp(inlet, machine.outlet_kpa)
    outlet = State(machine.fluid, {"T": guess, "P": machine.outlet_kpa})
    swept_flow = inlet.rho * DISPLACEMENT * REVOLUTIONS_PER_SECOND
    pipe = {"L": 1.0, "ID": machine.pipe_diameter, "mdot": swept_flow, "TubeFcn": lossless}
    scroll.add_tube(Tube("inlet.1", "inlet.2", State1=inlet.copy(), fixed=1, **pipe))
    scroll.add_tube(Tube("outlet.1", "outlet.2", State2=outlet.copy(), fixed=2, **pipe))
    scroll.auto_add_CVs(inlet, outlet)
    add_leaks(scroll)
    if name == "valve":
        add_valve(scroll, machine.pipe_diameter)
    if name == "injection":
        add_injection(scroll, machine.fluid, pipe)
    add_openings(scroll, machine.pipe_diameter, name == "valve")
    scroll.connect_callbacks(
        step_callback=scroll.step_callback,
        endcycle_callback=scroll.endcycle_callback,
        # The walls are adiabatic, so their balance always holds. PDSim takes its logarithm.
        lumps_energy_balance_callback=lambda: [1e-12],
    )
    return scroll


def solve(name: str = "plain", *options: str) -> dict[str, object]:
    """The periodic state, with the CPU time from building the model, without the imports."""
    # PDSim reports every cycle, and divides by zero in updating the unused wall temperature.
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(divide="ignore", invalid="ignore"):
        start = time.process_time()
        scroll = build(name, "--true-passage" in options)
        scroll.solve(
            key_inlet="inlet.1",
            key_outlet="outlet.2",
            solver_method="RK45",
            eps_cycle=EPS_CYCLE,
            eps_energy_balance=EPS_ENERGY_BALANCE,
        )
        seconds = time.process_time() - start
    flows = scroll.FlowsProcessed.mean_mdot
    return {
        "version": f"PDSim {PDSim.__version__}, CoolProp {CoolProp.__version__}",
        "seconds": seconds,
        "revolutions": len(scroll.solvers.lump_eb_history["Tlumps"]),
        "height": scroll.geo.h,
        "end_angle": scroll.geo.phi_fie,
        "mass_flow": abs(flows["inlet.2"]),
        "injection_flow": abs(flows.get("supply.2", 0.0)),
        "outlet_flow": abs(flows["outlet.1"]),
        "indicated_power": 1e3 * scroll.Wdot_pv,
        "outlet_temperature": scroll.outlet_state.T,
    }


if __name__ == "__main__":
    print(json.dumps(solve(*sys.argv[1:])))
