"""Flow through a flank gap: the converging and diverging channel h = g + x²/(2R).

All is seen from the moving contact. The mass flow q per unit height is the same at every x, so the
thin-gap momentum equation, times ρ and integrated along the gap, is

    ∫ρ dp + ρ̄·drag = c·G + (t + a)·G²,    G = q/g,    c = 12·μ·L/g².

L = ∫(g/h)³ dx = (3π/8)·sqrt(2·R·g) is the gap's length, and c·G is the laminar friction of
Reynolds's lubrication equation. t·G² is what turbulence adds to it. a·G² is the momentum that the
diverging half does not give back as pressure: none in slow flow, more as the gas expands and
separates, and all once it chokes.
"""

import math

from scrollmesh._support.kernels import lean_kernel

# A laminar `a` depends on the velocity's profile, so it has no closed form. These six come from
# solutions of the thin-gap equations: `benchmarks/flank_error.py --fit`. Re* = (q/μ)·(g/L).
# A jet loses this share of the throat's dynamic pressure, and half of that at this Re*.
_JET_LOSS, _SEPARATION = 0.965, 15.1
# The weights of ∫G² d(ln v), which speeds up the expanding gas, in attached and in separated flow.
_ATTACHED, _SEPARATED = 1.78, 0.74
# Boundary layers narrow a choked throat, which adds _BLOCKAGE / sqrt(Re* + _FILLED) to `a`.
_BLOCKAGE, _FILLED = 2.9, 21.0

_CRITICAL_REYNOLDS, _CRITICAL_ACCELERATION = 1300.0, 3e-6
# The flow is wholly turbulent once q/μ is this share above its critical value.
_TRANSITION = 0.4


@lean_kernel
def wall_drag(viscosity: float, gap: float, length: float, speed: float) -> float:
    """The pressure difference, in Pa, that drives as much flow as the walls drag through the gap.

    12·μ·U·∫dx/h² = 16·μ·U·L/g², from Reynolds's equation. `speed` (m/s) is U, the mean of the two
    walls' speeds past the contact. `viscosity` is in Pa s, and `gap` and `length` in m.
    """
    return 16 * viscosity * speed * length / gap**2


@lean_kernel
def critical_reynolds(gap: float, length: float) -> float:
    """The Reynolds number q/μ at which a flank gap turns turbulent. `gap` and `length` are in m.

    A channel is laminar below 1300 (Patel and Head, 1969), and so is any flow whose acceleration
    K = (ν/u²)·du/dx = |dh/dx|/(q/μ) is above 3e-6 (Jones and Launder, 1972). The slope is taken
    where the gap has doubled: sqrt(2·g/R) = (3π/4)·g/L.
    """
    return max(_CRITICAL_REYNOLDS, 0.75 * math.pi * gap / length / _CRITICAL_ACCELERATION)


@lean_kernel
def flank_flux(
    pressure: float,
    density: float,
    exponent: float,
    viscosity: float,
    choked: float,
    gap: float,
    length: float,
    drop: float,
    drag: float,
) -> float:
    """Mass flux G at the throat of a flank gap, in kg/(m² s), by the module's equation.

    `pressure` (Pa), `density` (kg/m³) and `viscosity` (Pa s) are the upstream ones, `exponent` is
    1/n at constant enthalpy, and `choked` is the flux of a choked nozzle. `gap` and `length` are
    g and L, in m. `drop` is ln(upstream pressure / downstream pressure), and `drag` (Pa) is
    `wall_drag`, positive with the flow. Either may be negative, while the other outweighs it.

    The flow is laminar up to `critical_reynolds`, and turbulent from 1.4 times that.
    """
    power = 1 + exponent
    # ∫ρ dp down to a vacuum, and the share of it that this drop spans.
    whole, span = pressure * density / power, -math.expm1(-power * max(drop, 0.0))
    push = drag / pressure
    drive = whole * _drive(exponent, span, -math.expm1(-drop), push)
    if drive <= 0:
        return 0.0
    utmost = whole * _drive(exponent, 1.0, 1.0, push)
    friction = 12 * viscosity * length / gap**2
    dragged, sonic = density * drag / friction, whole / choked**2
    expansion = span * exponent / power

    # The coefficients vary slowly with the flux. A fixed count of passes keeps the result smooth.
    laminar = _root(0.5 + (sonic - 0.5) * span, friction, drive)
    for _ in range(2):
        reduced = laminar * _slip(laminar, dragged) * gap**2 / (viscosity * length)
        separated = reduced**2 / (reduced**2 + _SEPARATION**2)
        weight = _ATTACHED + separated * (_SEPARATED - _ATTACHED)
        subsonic = separated * _JET_LOSS / 2 + weight * expansion
        blockage = _BLOCKAGE / math.sqrt(reduced + _FILLED)
        laminar = _balance(friction, 0.0, subsonic, sonic + blockage, drive, utmost)

    critical = critical_reynolds(gap, length) * viscosity / gap
    if laminar <= critical:
        return laminar
    # A turbulent profile is nearly flat, and does not separate from walls that diverge so slowly.
    turbulent = laminar
    for _ in range(3):
        slip = _slip(turbulent, dragged)
        # Blasius's 0.3164/Re^¼ over 96/Re, kept above 1. Re = 2·q/μ, on the hydraulic diameter.
        reynolds = 2 * turbulent * slip * gap / viscosity
        blasius = math.sqrt(math.sqrt(1 + (0.3164 / 96) ** 4 * reynolds**3))
        added = friction * (blasius - 1) * slip / turbulent
        turbulent = _balance(friction, added, expansion, sonic, drive, utmost)
    band = _TRANSITION * critical
    share = _intermittency((laminar - critical) / band, max(laminar - turbulent, 0.0) / band)
    return laminar + share * (turbulent - laminar)


@lean_kernel
def _intermittency(excess: float, loss: float) -> float:
    """The turbulent share S(x) of the flow, where x = excess − loss·S(x).

    In widths of the transition, `excess` is the laminar flux above the critical one, `loss` is what
    turbulence takes from it, and x is the flux that results. S rises from 0 to 1 on two parabolas.
    As S follows the resulting flux, a larger drop never passes less.
    """
    rest = 1 + loss - excess
    if rest <= 0:
        return 1.0
    if excess < rest:
        return 2 * _root(2 * loss, 1.0, excess) ** 2
    return 1 - 2 * _root(2 * loss, 1.0, rest) ** 2


@lean_kernel
def _drive(exponent: float, span: float, fall: float, push: float) -> float:
    """The left side of the module's equation, ∫ρ dp + ρ̄·drag, over ∫ρ dp down to a vacuum.

    `span` is the share of that integral which the drop covers. `fall` is Δp/p, and `push` is
    drag/p.

    ρ̄ is the mean of the two ends' densities while drop and drag are small. Strong drag fills the
    gap from upstream. The drive is zero just where the two cancel, and always grows with the drop.
    """
    if push <= 0:
        return span * (1 + push / fall) if fall > 0 else 0.0
    power, filling = 1 + exponent, 1 + exponent * push / 2
    if fall > 0:
        return power * push + span / filling
    return power * (push + fall) * (1 - exponent * fall / (2 * filling))


@lean_kernel
def _slip(flux: float, dragged: float) -> float:
    """The gas's speed past the walls over its speed: 1 − dragged/flux, kept within 1 ± ½.

    `flux` is the gas's mass flux through the gap, and `dragged` is that from the walls' drag alone.
    """
    return 1 - dragged / math.sqrt(flux**2 + 4 * dragged**2)


@lean_kernel
def _balance(
    friction: float, added: float, subsonic: float, sonic: float, drive: float, utmost: float
) -> float:
    """Solve drive = c·G + (t + a)·G² for the mass flux G through a flank gap, in kg/(m² s).

    c = `friction` is the laminar term, and t = `added` is what turbulence adds. The inertia `a` is
    `subsonic`, and rises to `sonic` at the `utmost` drive, which is that into a vacuum. No drop
    passes more than a vacuum does, so `a` is at least what keeps the flux below that.
    """
    most = _root(added + sonic, friction, utmost)
    choking = max((drive - friction * most) / most**2 - added, 0.0)
    inertia = math.sqrt(math.sqrt(math.sqrt(subsonic**8 + choking**8)))  # a smooth maximum
    return _root(added + inertia, friction, drive)


@lean_kernel
def _root(square: float, linear: float, total: float) -> float:
    """The positive G for which square·G² + linear·G = total."""
    return 2 * total / (linear + math.sqrt(linear**2 + 4 * square * total))
