"""Flow through a gap that is not many mean free paths wide: from slip to free-molecular flow.

Between parallel walls a distance h apart, the mass flow for each metre of width is

    q = −(h²/v)·(δ/6 + S(δ))·dp/dx,    δ = p·h/(μ·v),    v = sqrt(2·p/ρ).

δ is the rarefaction parameter, which is √π/2 over the Knudsen number. δ/6 is Poiseuille's flow, and
S is what the walls' slip and free flight add. So a gap's laws hold with a smaller viscosity.
"""

import math

from scrollmesh._support.kernels import lean_kernel

# The slip coefficient of the BGK equation, for walls that scatter diffusely.
_SLIP = 1.016
# A curved gap slips less, as some of its resistance lies where it is wider. With a little slip the
# share is ∫dx/h⁴ over ∫dx/h³, in units of the gap. The other is fitted to free-molecular flow.
_CURVED_SLIP, _CURVED_FREE = 5 / 6, 0.7


@lean_kernel
def rarefaction(pressure: float, density: float, viscosity: float, gap: float) -> float:
    """The rarefaction parameter δ of a gas in a gap. It is small where the gas is rarefied.

    `pressure` is in Pa, `density` in kg/m³, `viscosity` in Pa s and `gap` in m.
    """
    return gap * math.sqrt(pressure * density / 2) / viscosity


@lean_kernel
def slip_gain(delta: float, gap: float, length: float, is_curved: bool) -> float:
    """The share by which slip at the walls raises a gap's flow above Poiseuille's: 6·S/δ.

    `delta` is δ at the mean pressure. A flank gap `is_curved`, and a tip gap is not.

    S = 1.016 + ln(1 + 0.81·δ^−0.815)/√π is our fit to the BGK equation's solution for a long slot.
    It has that equation's slip coefficient. A molecule flies no further than the gap's `length`,
    so δ counts in S as at least `gap`/`length`.
    """
    free = math.log1p(0.81 * (delta + gap / length) ** -0.815) / math.sqrt(math.pi)
    share = (_CURVED_SLIP * delta + 1.5 * _CURVED_FREE) / (delta + 1.5) if is_curved else 1.0
    return 6 * (_SLIP + free) / delta * share
