"""PDSim 2.15 (I. Bell) on the machine and duty of the example `sharp-tip-compressor`.

Usage: python benchmarks/pdsim_peer.py

Prints one JSON object, in SI units. It needs PDSim but not scrollmesh, so it can run in another
environment. As in the example, every path is an isentropic nozzle with a coefficient of 1, the
port is never blocked, and there is no heat transfer or friction.
"""

import contextlib
import io
import json
import math
import time

import CoolProp
import numpy as np
import PDSim
from CoolProp.State import State
from PDSim.core.containers import Tube
from PDSim.core.core import PDSimCore
from PDSim.core.motor import Motor
from PDSim.flow.flow import FlowPath
from PDSim.flow.flow_models import IsentropicNozzle, IsentropicNozzleWrapper
from PDSim.scroll.common_scroll_geo import get_compressor_CV_index
from PDSim.scroll.core import Scroll
from PDSim.scroll.symm_scroll_geo import getNc, radial_leakage_pairs

# SI, except that PDSim takes pressures in kPa and gives powers in kW.
DISPLACEMENT, VOLUME_RATIO, THICKNESS, ORBIT_RADIUS = 83e-6, 3.3, 5e-3, 6e-3
GAP, PIPE_DIAMETER = 10e-6, 20e-3
FLUID, INLET_TEMPERATURE, INLET_KPA, OUTLET_KPA = "R134a", 283.15, 300.0, 1200.0
REVOLUTIONS_PER_SECOND = 50.0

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


def add_openings(scroll: LeakingScroll) -> None:
    for pipe, chamber in [("inlet.2", "sa"), ("outlet.1", "dd"), ("outlet.1", "ddd")]:
        path = FlowPath(key1=pipe, key2=chamber, MdotFcn=IsentropicNozzleWrapper())
        path.A = math.pi / 4 * PIPE_DIAMETER**2
        scroll.add_flow(path)
    for first, second, law in [
        ("sa", "s1", scroll.SA_S1),
        ("sa", "s2", scroll.SA_S2),
        ("d1", "dd", scroll.D_to_DD),
        ("d2", "dd", scroll.D_to_DD),
    ]:
        scroll.add_flow(FlowPath(key1=first, key2=second, MdotFcn=law))


def build() -> LeakingScroll:
    scroll = LeakingScroll()
    scroll.set_scroll_geo(DISPLACEMENT, VOLUME_RATIO, THICKNESS, ORBIT_RADIUS)
    scroll.set_disc_geo("2Arc", r2=0.0)
    scroll.geo.delta_flank = scroll.geo.delta_radial = GAP
    scroll.omega = math.tau * REVOLUTIONS_PER_SECOND
    scroll.RK45_eps = RK45_EPS
    # PDSim insists on a motor. This one loses nothing.
    scroll.motor = Motor()
    scroll.motor.set_eta(1.0)
    scroll.motor.suction_fraction = 0.0

    inlet = State(FLUID, {"T": INLET_TEMPERATURE, "P": INLET_KPA})
    outlet = State(FLUID, {"T": scroll.guess_outlet_temp(inlet, OUTLET_KPA), "P": OUTLET_KPA})
    swept_flow = inlet.rho * DISPLACEMENT * REVOLUTIONS_PER_SECOND
    pipe = {"L": 1.0, "ID": PIPE_DIAMETER, "mdot": swept_flow, "TubeFcn": lossless}
    scroll.add_tube(Tube("inlet.1", "inlet.2", State1=inlet.copy(), fixed=1, **pipe))
    scroll.add_tube(Tube("outlet.1", "outlet.2", State2=outlet.copy(), fixed=2, **pipe))
    scroll.auto_add_CVs(inlet, outlet)
    add_leaks(scroll)
    add_openings(scroll)
    scroll.connect_callbacks(
        step_callback=scroll.step_callback,
        endcycle_callback=scroll.endcycle_callback,
        # The walls are adiabatic, so their balance always holds. PDSim takes its logarithm.
        lumps_energy_balance_callback=lambda: [1e-12],
    )
    return scroll


def solve() -> dict[str, object]:
    """The periodic state, with the CPU time from building the model, without the imports."""
    # PDSim reports every cycle, and divides by zero in updating the unused wall temperature.
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(divide="ignore", invalid="ignore"):
        start = time.process_time()
        scroll = build()
        scroll.solve(
            key_inlet="inlet.1",
            key_outlet="outlet.2",
            solver_method="RK45",
            eps_cycle=EPS_CYCLE,
            eps_energy_balance=EPS_ENERGY_BALANCE,
        )
        seconds = time.process_time() - start
    return {
        "version": f"PDSim {PDSim.__version__}, CoolProp {CoolProp.__version__}",
        "seconds": seconds,
        "revolutions": len(scroll.solvers.lump_eb_history["Tlumps"]),
        "mass_flow": scroll.mdot,
        "indicated_power": 1e3 * scroll.Wdot_pv,
        "outlet_temperature": scroll.outlet_state.T,
    }


if __name__ == "__main__":
    print(json.dumps(solve()))
