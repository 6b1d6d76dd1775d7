"""The comparison's figures as rows of text, for the terminal and for the report."""

from scrollmesh.solver_coupling.comparison.compare import Comparison
from scrollmesh.solver_coupling.solved_cycle import Figures

_FIGURES = (
    ("Mass flow [g/s]", "mass_flow", 1e3),
    ("Injection flow [g/s]", "injection_flow", 1e3),
    ("Bypass flow [g/s]", "bypass_flow", 1e3),
    ("Indicated power [W]", "indicated_power", 1),
    ("Power from p dV [W]", "pdv_power", 1),
    ("Torque [N m]", "torque", 1),
    ("Axial force on the plate [N]", "axial_force", 1),
    ("Outermost flank leakage [g/s]", "flank_leakage", 1e3),
    ("Outermost tip leakage [g/s]", "tip_leakage", 1e3),
    ("Pressure drop at the port [kPa]", "port_pressure_drop", 1e-3),
    ("Outlet temperature [K]", "outlet_temperature", 1),
)


def figure_rows(cfd: Figures, models: dict[str, Figures]) -> list[list[str]]:
    """With a header. Each model's difference is from the CFD."""
    rows = [["", "CFD", *(cell for name in models for cell in (name, "Difference"))]]
    columns = [cfd, *models.values()]
    lines = [
        (label, [getattr(each, key) for each in columns], scale) for label, key, scale in _FIGURES
    ]
    if len(cfd.opening_flows) > 1:
        lines += [
            (f"Inflow through {name} [g/s]", [each.opening_flows[name] for each in columns], 1e3)
            for name in cfd.opening_flows
        ]
    for label, (reference, *values), scale in lines:
        if reference is None:
            continue
        rows.append([label, f"{scale * reference:#.4g}".rstrip(".")])
        for value in values:
            difference = f"{(value - reference) / abs(reference):+.1%}" if reference else ""
            if label.endswith("[K]"):
                difference = f"{value - reference:+.1f} K"
            rows[-1] += [f"{scale * value:#.4g}".rstrip("."), difference]
    return rows


def check_rows(found: Comparison) -> list[list[str]]:
    change = "unknown" if found.periodicity is None else f"{found.periodicity:.2%}"
    return [
        ["OpenFOAM", ", ".join(found.openfoam) or "unknown"],
        ["Cells", f"{found.cells:,}"],
        ["Revolutions", f"{found.revolutions:.4g}"],
        ["Periodic", "yes" if found.periodic else "no"],
        ["Change over the last revolution", change],
        ["Inflow against outflow", f"{found.flow_mismatch:.2%}"],
        ["Mass imbalance", f"{found.cfd.mass_imbalance:.2%}"],
        ["Energy imbalance", f"{found.cfd.energy_imbalance:.2%}"],
        ["Steps with a limiter active", str(found.limited_steps)],
        ["The gas's error in density", f"{found.density_error:.2%}"],
    ]
