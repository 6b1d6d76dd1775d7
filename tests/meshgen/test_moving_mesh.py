import math
from functools import cache

import numpy as np
import pytest
import pyvista as pv
from released import EVEN, as_released

from scrollmesh import (
    InputError,
    JobError,
    build_mesh,
    load_example,
    measure_quality,
    write_foam_case,
    write_mesh,
)
from scrollmesh.meshgen.interior.transfinite import fill_block
from scrollmesh.meshgen.survey import survey

ROUNDED = ["air-expander", "orc-expander", "thin-wall-compressor"]
ANGLES = np.linspace(0.1, math.tau, 11)


@cache
def example(name, rows="contacts"):
    return build_mesh(load_example(name, as_released(name) if rows == "even" else {}))


def volume(mesh, angle):
    cells = {pv.CellType.HEXAHEDRON: mesh.hexahedra()}
    sizes = pv.UnstructuredGrid(cells, mesh.points(angle)).compute_cell_sizes()["Volume"]
    assert sizes.min() > 0
    return sizes[mesh.blocks() < 5].sum(), sizes[mesh.blocks() == 5].sum()


@pytest.mark.parametrize("name", [*ROUNDED, "sanden-compressor", "sharp-tip-compressor"])
def test_even_rows_meet_the_targets_at_and_between_all_steps(name):
    quality = survey([example(name, "even")])
    assert quality.steps == 720
    assert quality.scaled_jacobian.value > 0.5
    assert quality.scaled_jacobian_between_steps.value > 0.5
    assert quality.non_orthogonality.value < (40 if name in ROUNDED else 45)
    assert quality.skewness.value < 4
    assert quality.volume_change.value < 0.25


@pytest.mark.parametrize("name", [*ROUNDED, "sanden-compressor", "sharp-tip-compressor"])
def test_travelling_rows_keep_their_cells_square(name):
    """Their volumes change faster, since rows rush in as a contact is born."""
    quality = survey([example(name)])
    assert quality.scaled_jacobian.value > (0.5 if name in ROUNDED else 0.4)
    assert quality.scaled_jacobian_between_steps.value > (0.5 if name in ROUNDED else 0.4)
    assert quality.non_orthogonality.value < (40 if name in ROUNDED else 55)
    assert quality.skewness.value < 4


def test_a_throat_keeps_its_rows_as_the_gap_shrinks():
    rows, alongs = [], []
    for gap in (100e-6, 20e-6, 2e-6):
        mesh = build_mesh(load_example("air-expander", {"machine.flank_gap": gap}))
        widths = [np.abs(np.diff(mesh.plane(angle)[:, :: mesh.across])) for angle in (3.0, 4.0)]
        # Those angles have two contacts on each side.
        rows.append(np.mean([(width < 2 * gap).sum() for width in widths]) / 4)
        alongs.append(mesh.along)
    assert rows == pytest.approx([7, 7, 7], abs=1.5)
    assert alongs[-1] < 1.35 * alongs[0]


def test_travelling_rows_move_smoothly():
    """Halving the step quarters the second difference, as it would not at a kink."""
    mesh, bends = example("air-expander"), []
    for steps in (1440, 2880):
        nodes = np.array([mesh.plane(a)[:, 0] for a in np.arange(-1, steps + 1) * math.tau / steps])
        bends.append(np.abs(np.diff(nodes, 2, axis=0)).max())
    assert bends[0] / bends[1] > 3


def test_volume_change_is_what_vtk_measures():
    mesh = build_mesh(load_example("air-expander", {"mesh.step": "10 deg", "mesh.axial": 1}))
    cells = {pv.CellType.HEXAHEDRON: mesh.hexahedra()}
    grids = (pv.UnstructuredGrid(cells, mesh.points(angle)) for angle in mesh.angles)
    logs = np.log([grid.compute_cell_sizes()["Volume"] for grid in grids])
    expected = np.expm1(np.abs(logs - np.roll(logs, 1, axis=0)).max())
    assert survey([mesh]).volume_change.value == pytest.approx(expected, rel=1e-6)


def test_only_nodes_at_a_sharp_corner_leave_the_wall_and_by_little():
    mesh = example("sharp-tip-compressor")
    wrap, gap = mesh.scroll.wrap, mesh.scroll.machine.flank_gap
    for angle in np.linspace(0, math.tau, 60):
        plane = mesh.plane(angle)
        nodes, widths = plane[:, 0], np.abs(plane[:, -1] - plane[:, 0])
        misses = np.minimum(
            *(f.distance(nodes, wrap.end_angle + 1) for f in (wrap.inner, wrap.outer))
        )
        to_corner = np.abs(nodes - wrap.outer.origin)
        width = widths[to_corner.argmin()]
        assert misses[to_corner > 0.021 * width + 0.16 * gap].max() < 1e-12
        assert to_corner.min() < 0.011 * width + 0.08 * gap


@pytest.mark.parametrize("name", ROUNDED)
def test_wall_nodes_lie_on_the_walls(name):
    """Against the formulas themselves: an involute's unwound length, or an arc's radius."""
    mesh = example(name)
    machine, wrap = mesh.scroll.machine, mesh.scroll.wrap
    base, meeting = machine.base_radius, machine.outer_start_angle
    string = base * (meeting - machine.outer_initial_angle)
    convex_centre = (base - 1j * (string - wrap.convex_radius)) * np.exp(1j * meeting)
    for angle in ANGLES:
        plane = mesh.plane(angle)
        nodes = np.append(plane[:, 0], mesh.scroll.offset(angle) - plane[:, -1])
        unwound = np.sqrt(np.maximum(np.abs(nodes / base) ** 2 - 1, 0))
        initial = np.angle(nodes) + np.arctan(unwound) - unwound
        misses = [
            *(
                base * np.abs(np.angle(np.exp(1j * (initial - start))))
                for start in (machine.inner_initial_angle, machine.outer_initial_angle)
            ),
            np.abs(np.abs(nodes - wrap.concave_centre) - wrap.concave_radius),
            np.abs(np.abs(nodes - convex_centre) - wrap.convex_radius),
        ]
        assert np.min(misses, axis=0).max() < 1e-12


@pytest.mark.parametrize("name", ROUNDED)
@pytest.mark.parametrize(("rows", "across"), [("even", 4), ("contacts", 10)])
def test_volume_converges_at_second_order(name, rows, across):
    errors = []
    for scale in (1, 2, 4):
        counts = {"mesh.along": 400 * scale, "mesh.across": across * scale, "mesh.axial": 1}
        mesh = build_mesh(load_example(name, counts | {"mesh.rows": rows}))
        port = mesh.scroll.port
        pipe = math.pi * port.diameter**2 / 4 * port.length
        exact = [(mesh.scroll.fluid_volume(angle), pipe) for angle in ANGLES]
        errors.append(np.abs(np.divide([volume(mesh, a) for a in ANGLES], exact) - 1).max(axis=0))
    orders = np.log2(np.divide(errors[:-1], errors[1:]))
    assert orders == pytest.approx(np.full((2, 2), 2.0), abs=0.1)


def test_the_motion_is_periodic_and_continuous():
    mesh = example("thin-wall-compressor")
    assert np.array_equal(mesh.points(0), mesh.points(math.tau))
    assert np.abs(mesh.points(math.tau - 1e-9) - mesh.points(0)).max() < 1e-9


@pytest.mark.parametrize("name", ROUNDED)
@pytest.mark.parametrize("options", [{}, {"mesh.cross_lines": "straight", "mesh.along": 400}])
def test_cell_lengths_match_across_joints(name, options):
    mesh = build_mesh(load_example(name, as_released(name) | options))
    rows = mesh.channel.quad_blocks[:: mesh.across]
    joints = np.flatnonzero(np.diff(rows))
    assert rows[[0, *joints + 1]].tolist() == [3, 4, 2, 1]
    for angle in np.linspace(0, math.tau, 90):
        lengths = np.abs(np.diff(mesh.plane(angle), axis=0))
        assert np.abs(np.log(lengths[joints + 1] / lengths[joints])).max() < math.log(1.2)
    assert np.diff(mesh.pipe.levels)[0] == pytest.approx(np.diff(mesh.channel.levels)[-1])


@pytest.mark.parametrize(("spacing", "ratio"), [("uniform", 1), ("tanh", 3), ("sinh", 3)])
def test_clustering_towards_walls_and_plates(spacing, ratio):
    options = {"mesh.spacing": spacing, "mesh.clustering": 3, "mesh.across": 60, "mesh.axial": 60}
    mesh = build_mesh(load_example("air-expander", EVEN | options))
    for sizes in (np.abs(np.diff(mesh.plane(2.0)[-1])), np.diff(mesh.channel.levels)):
        assert sizes.mean() / sizes[[0, -1]] == pytest.approx([ratio, ratio], rel=0.05)


def test_with_travelling_rows_the_layers_cluster_at_the_port():
    layers = np.diff(example("air-expander").channel.levels)
    assert (np.diff(layers) < 0).all()
    assert layers[-1] < example("air-expander").scroll.port.diameter / 2


def test_arms_have_straight_or_curved_cross_lines():
    bulges = {}
    for kind in ("straight", "arcs"):
        mesh = build_mesh(load_example("air-expander", {"mesh.cross_lines": kind}))
        arm = mesh.plane(1.0)[1:][mesh.channel.quad_blocks[:: mesh.across] == 1]
        bulges[kind] = np.abs(((arm - arm[:, :1]) / (arm[:, -1:] - arm[:, :1])).imag).max()
    assert bulges["straight"] < 1e-9
    assert bulges["arcs"] > 0.01


def test_transfinite_interpolation_is_exact_for_sums_of_ruled_surfaces():
    u, v = np.linspace(0, 1, 7), np.linspace(0, 1, 5) ** 2
    exact = np.outer(np.exp(1j * u), 1 + v) + np.outer(u, np.sin(3 * v))
    filled = fill_block(exact[:, 0], exact[:, -1], exact[0], exact[-1], u, v)
    assert filled == pytest.approx(exact)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("air-expander", {"machine.flank_gap": 0}, "flank_gap must be above zero"),
        ("air-expander", {"mesh.along": 10**8}, "limit"),
    ],
)
def test_what_cannot_be_meshed_is_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        build_mesh(load_example(name, options))


def test_an_inverted_cell_is_never_exported(tmp_path):
    case = load_example("sharp-tip-compressor", {"mesh.along": 24, "mesh.step": "10 deg"})
    message = r"inverted at crank angle [\d.]+°, in block \d at x = .* mm\. Raise mesh.along"
    for export in (write_mesh, write_foam_case):
        with pytest.raises(JobError, match=message.replace("Raise mesh.along", "(Raise|Shorten)")):
            export(case, tmp_path / "out")
        assert not list(tmp_path.iterdir())
    with pytest.raises(JobError, match=message):
        measure_quality(case).require_valid()
