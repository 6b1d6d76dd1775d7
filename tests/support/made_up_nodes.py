"""Nodes of a scroll, and files of them as CalculiX, Abaqus and ANSYS write them. All is in mm."""

import numpy as np

from scrollmesh import load_example
from scrollmesh.geometry.checks.machine import case_scroll

CASE = load_example("air-expander")


def coarse_nodes():
    """The fixed scroll's root and tip edges, and the corners of its plate."""
    plan, height = 1e3 * case_scroll(CASE).fixed.outline(0.4), 1e3 * CASE.machine.height
    corners = 55 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    rows = (plan, 0.0), (np.append(plan, corners), height)
    return np.vstack([np.column_stack([z.real, z.imag, 0 * z.real + at]) for z, at in rows])


def grown(points):
    """The scroll grows by 0.04 % in its plane, and its tip moves away from the other plate."""
    return points * [4e-4, 4e-4, 0] + np.outer(1 - points[:, 2] / points[:, 2].max(), [0, 0, 2e-3])


def csv(points, moves):
    rows = (",".join(f"{v:.6g}" for v in row) for row in np.hstack([points, moves]))
    return "\n".join(["x [mm],y [mm],z [mm],ux [mm],uy [mm],uz [mm]", *rows, ""])


def long_exponent(value):
    mantissa, exponent = f"{value:.5E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}"


def frd(points, results, number=lambda value: f"{value:12.5E}"):
    """Each result is its step, its type of analysis, and its displacements."""

    def block(rows):
        return [
            *(f" -1{k:10d}" + "".join(map(number, row)) for k, row in enumerate(rows, 1)),
            " -3",
        ]

    lines = ["    1C", f"    2C{len(points):30d}{1:38d}", *block(points)]
    for k, (step, kind, moves) in enumerate(results, 1):
        name = "MODAL" if kind == 2 else ""
        lines += [
            f"    1PSTEP{k:26d}{k:12d}{step:12d}",
            f"  100CL{100 + k:5d}{k:12.9f}{len(points):12d}{kind:22d}{k:5d}{name:10}{1:2d}",
            " -4  DISP        4    1",
            " -5  D1          1    2    1    0",
            *block(moves),
        ]
    return "\n".join([*lines, " 9999", ""])


def abaqus_table(names, rows, part="FIXED-1", *, footer=True, is_one_line=False):
    def line(first, cells):
        return f"{first:>16}" + "".join(f"{cell:>16}" for cell in cells)

    def numbers(first, values):
        return line(first, (f"{value:.5E}" if value else "0." for value in values))

    lines = [
        f"Field Output reported at nodes for part: {part}\n",
        line("Node Label" if is_one_line else "Node", names),
        line("" if is_one_line else "Label", ["@Loc 1"] * len(names)),
        "-" * 16 * (len(names) + 1),
        *(numbers(k, row) for k, row in enumerate(rows, 1)),
    ]
    if footer:
        lines += ["", numbers("Minimum", rows.min(0)), line("At Node", rows.argmin(0) + 1)]
        lines += ["", numbers("Maximum", rows.max(0)), line("At Node", rows.argmax(0) + 1)]
        lines += ["", numbers("Total", rows.sum(0))]
    return "\n".join(lines) + "\n\n"


def abaqus_title(step="Step-1", frame="Increment      1: Step Time =    1.000"):
    return (
        f"{'*' * 80}\nField Output Report, written Mon Mar  2 09:00:00 2026\n\nSource 1\n"
        f"---------\n\n   ODB: C:/temp/pump.odb\n   Step: {step}\n   Frame: {frame}\n\n"
        'Loc 1 : Nodal values from source 1\n\nOutput sorted by column "Node Label".\n\n'
    )


ABAQUS_NAMES = ["COORD.COOR1", "COORD.COOR2", "COORD.COOR3", "U.U1", "U.U2", "U.U3"]


def abaqus(points, moves, **title):
    return abaqus_title(**title) + abaqus_table(ABAQUS_NAMES, np.hstack([points, moves]))


def ansys_axis(points, values, order=slice(None)):
    """One direction, as Mechanical exports it. With no `points` it has no locations."""
    places = [] if points is None else [f"{axis} Location (mm)" for axis in "XYZ"]
    rows = [
        "\t".join([str(k + 1), *(f"{v:.5g}" for v in (points[k] if places else ())), f"{u:.5e}"])
        for k, u in enumerate(values)
    ]
    header = "\t".join(["Node Number", *places, "Directional Deformation (mm)"])
    return "\r\n".join([header, *rows[order], ""])


def ansys_nlist(points):
    lines = [" LIST ALL SELECTED NODES.   DSYS=      0"]
    for k, row in enumerate(points):
        if k % 20 == 0:
            lines += ["", "    NODE        X             Y             Z           THXY     THYZ"]
        lines.append(f"{k + 1:9d}" + "".join(f"{v:14.5f}" for v in row) + "     0.00     0.00")
    return "\n".join([*lines, ""])


def ansys_prnsol(moves):
    lines = [" PRINT U    NODAL SOLUTION PER NODE"]
    for k, row in enumerate(moves):
        if k % 37 == 0:
            lines += [
                "\n  ***** POST1 NODAL DEGREE OF FREEDOM LISTING *****\n",
                "  LOAD STEP=     1  SUBSTEP=     1\n   TIME=    1.0000      LOAD CASE=   0\n",
                "  THE FOLLOWING DEGREE OF FREEDOM RESULTS ARE IN THE GLOBAL COORDINATE SYSTEM\n",
                "    NODE       UX           UY           UZ           USUM",
            ]
        values = (*row, np.linalg.norm(row))
        lines.append(f"{k + 1:8d} " + "".join(f"{long_exponent(v):>13}" for v in values))
    lines += ["", " MAXIMUM ABSOLUTE VALUES", " NODE          1    2    3    1", " VALUE   0.1 0.1"]
    return "\n".join([*lines, ""])
