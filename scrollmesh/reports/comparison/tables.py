"""The comparison's numbers as rows of text, for the terminal and for the report."""

import math
import re
from typing import Any

from scrollmesh.solver_coupling.comparison.compare import Comparison
from scrollmesh.solver_coupling.solved_cycle import Figures

_HARMONICS_SHOWN = 3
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
    ("Heat from both models' walls [W]", "wall_heat", 1),
    ("Discharge pulsation, peak to peak [kPa]", "discharge_pulsation", 1e-3),
    ("Suction pulsation, peak to peak [kPa]", "suction_pulsation", 1e-3),
)


def figure_rows(cfd: Figures, models: dict[str, Figures], *, leaks: bool = True) -> list[list[str]]:
    """Tabulate the CFD's mean results beside each model's and its difference from the CFD.

    The first row is the header. Without `leaks`, the rows of leakage are left out.
    """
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
    lines += _gas_path_lines(columns)
    for label, (reference, *values), scale in lines:
        if reference is None or math.isnan(reference) or (not leaks and "leakage" in label):
            continue
        rows.append([label, _number(scale * reference)])
        for value in values:
            if value is None or math.isnan(value):
                rows[-1] += ["", ""]
                continue
            difference = f"{(value - reference) / abs(reference):+.1%}" if reference else ""
            if label.endswith("[K]"):
                difference = f"{value - reference:+.1f} K"
            rows[-1] += [_number(scale * value), difference]
    return rows


def _gas_path_lines(columns: list[Figures]) -> list[tuple[str, list[Any], float]]:
    """List the first harmonics and the reeds' lifts, each as a label, values and a scale."""
    lines: list[tuple[str, list[Any], float]] = []
    for table in ("discharge", "suction"):
        harmonics = [getattr(each, f"{table}_harmonics") for each in columns]
        for k in range(_HARMONICS_SHOWN):
            label = f"{table.title()} pulsation, harmonic {k + 1} [kPa]"
            lines.append((label, [each and each[k] for each in harmonics], 1e-3))
    for name in columns[0].highest_lifts:
        for kind in ("highest", "mean"):
            lifts = [getattr(each, f"{kind}_lifts").get(name) for each in columns]
            lines.append((f"{kind.title()} lift at {name} [mm]", lifts, 1e3))
    return lines


def end_rows(found: Comparison) -> list[list[str]]:
    """Tabulate each pocket's last state in both models. Empty unless the layout is "pocket"."""
    if found.pockets is None:
        return []
    rows = [["At the end", "CFD", "Chamber model"]]
    for name, unit, scale in (
        ("pressure", "bar", 1e-5),
        ("temperature", "K", 1),
        ("mass", "mg", 1e6),
    ):
        ends = (getattr(source, name)[-1] for source in (found.snapshots, found.pockets.model))
        for side, values in enumerate(zip(*ends, strict=True), 1):
            cells = (_number(scale * value) for value in values)
            rows.append([f"Side {side}'s {name} [{unit}]", *cells])
    return rows


def spread_rows(found: Comparison) -> list[list[str]]:
    """Tabulate the mean and the largest range of pressure over 98 % of each chamber's volume."""
    rows = [["Spread of pressure in the CFD [kPa]", "Mean", "Largest"]]
    for name, spread in (found.spread.summary() if found.spread else {}).items():
        cells = (f"{spread[key] / 1e3:.4g}" for key in ("mean", "largest"))
        rows.append([chamber_label(name), *cells])
    return rows


def contact_rows(found: Comparison) -> list[list[str]]:
    """Tabulate both models' mean flank leakage at each contact. Empty in layout "pocket"."""
    rows = []
    for name, flows in found.contact_leakage.items():
        cfd, model = flows["cfd"], flows["chamber"]
        difference = f"{(model - cfd) / abs(cfd):+.1%}" if cfd else ""
        rows.append([chamber_label(name), f"{1e3 * cfd:#.3g}", f"{1e3 * model:#.3g}", difference])
    if not rows:
        return []
    return [["Flank leakage [g/s]", "CFD", "Chamber model", "Difference"], *rows]


def wall_part_rows(found: Comparison) -> list[list[str]]:
    """Tabulate the CFD's heat from each part of the walls. Empty if they are adiabatic."""
    cfd, rows = found.cfd, [["The CFD's heat into the gas", "[W]", "Compared"]]
    if cfd.wall_heat is None:
        return []
    for part, heat in cfd.wall_heat_parts.items():
        is_compared = part in found.steps.compared_parts
        rows.append([part.title(), _number(heat), "yes" if is_compared else "no"])
    return [*rows, ["All walls", _number(cfd.all_wall_heat), ""]]


def chamber_heat_rows(found: Comparison) -> list[list[str]]:
    """Tabulate both models' mean heat into each chamber. Empty if the walls are adiabatic."""
    if found.heat is None:
        return []
    rows = [["Heat at the written times [W]", "CFD", "Chamber model", "Difference"]]
    for name, heats in found.heat.chamber_means.items():
        rows.append([chamber_label(name), *_beside(heats["cfd"], heats["chamber"])])
    return rows


def film_rows(found: Comparison) -> list[list[str]]:
    """Tabulate both models' film coefficient on each surface. Empty if the walls are adiabatic."""
    if found.heat is None:
        return []
    rows = [["Film coefficient [W/(m² K)]", "CFD", "Chamber model", "Difference"]]
    for name, films in found.heat.film_coefficients.items():
        label = name.replace("_", " ").capitalize() + ("" if "plate" in name else " flank")
        rows.append([label, *_beside(films["cfd"], films["chamber"])])
    return rows


def _beside(cfd: float, model: float) -> list[str]:
    """Format the CFD's value, the chamber model's, and their difference as a share of the first."""
    difference = (model - cfd) / abs(cfd) if cfd else math.nan
    return [_number(cfd), _number(model), "" if math.isnan(difference) else f"{difference:+.1%}"]


def _number(value: float | None) -> str:
    """Format a value to four digits. One that is unknown is left empty."""
    return "" if value is None or math.isnan(value) else f"{value:#.4g}".rstrip(".")


def chamber_label(name: str) -> str:
    """Turn a name such as "pocket1_side2" into a label such as "Pocket 1, side 2"."""
    return re.sub(r"(\d+)", r" \1", name.replace("_", ", ")).capitalize()


def check_rows(found: Comparison) -> list[list[str]]:
    """Tabulate how far the CFD can be trusted: its size, periodicity and imbalances. No header."""
    change = "unknown" if found.periodicity is None else f"{found.periodicity:.2%}"
    stretch = [
        ["Revolutions", f"{found.revolutions:.4g}"],
        ["Periodic", "yes" if found.periodic else "no"],
        ["Change over the last revolution", change],
        ["Inflow against outflow", f"{found.flow_mismatch:.2%}"],
    ]
    if found.pockets is not None:
        first, last = (math.degrees(angle) for angle in found.pockets.model.angles[[0, -1]])
        stretch = [["Phase", found.pockets.phase], ["Crank angles", f"{first:.4g}° to {last:.4g}°"]]
    return [
        ["OpenFOAM", ", ".join(found.openfoam) or "unknown"],
        ["Cells", f"{found.cells:,}"],
        *stretch,
        ["Mass imbalance", f"{found.cfd.mass_imbalance:.2%}"],
        ["Energy imbalance", f"{found.cfd.energy_imbalance:.2%}"],
        ["Steps with a limiter active", str(found.limited_steps)],
        ["The gas's error in density", f"{found.density_error:.2%}"],
    ]
