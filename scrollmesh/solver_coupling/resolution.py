"""Whether a grid resolves the flank gaps, and by about how much it does not."""

from scrollmesh.case import Case

# Above what preset "coarse" gives.
_WORTH_A_WARNING = 0.09


def leakage_error(across: int, rows_per_throat: float, order: str) -> float:
    """Estimate by what fraction a grid overstates the leak through a laminar flank gap.

    `across` counts the cells from wall to wall, and `rows_per_throat` those from the contact to
    where the gap is twice as wide. The first term is exact for Poiseuille flow on even cells. The
    others are fitted to the four `LAMINAR` gaps of test_flank_gap.py.
    """
    upwind = 0.25 / rows_per_throat if order == "first" else 0.0
    return 2 / across**2 + 0.18 / rows_per_throat**2 + upwind


def resolution_warnings(case: Case, across: int, rows_per_throat: float) -> list[str]:
    """Warn of a grid that is too coarse for the flank gaps. Layout "pocket" has no such leak."""
    error = leakage_error(across, rows_per_throat, case.cfd.order)
    if case.mesh.layout == "pocket" or error <= _WORTH_A_WARNING:
        return []
    size = f"about {error:.0%} too high" if error < 0.5 else "out by half or more"
    remedies = ["leave mesh.along and mesh.across to a preset"]
    if not case.mesh.rows_travel:
        remedies.append('set mesh.rows = "contacts"')
    if case.cfd.order == "first":
        remedies.append('set cfd.order = "second"')
    return [
        f"With {across} cells across a flank gap and {2 * rows_per_throat:.1f} along its "
        f"throat, at {case.cfd.order} order, the flank leakage will be {size}. To mend it, "
        f"{', and '.join(remedies)}."
    ]
