import math
from dataclasses import asdict

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from scrollmesh import load_example, solve_chamber, solve_point
from scrollmesh.case.model.walls import WALL_FACES, WallTemperatures
from scrollmesh.chamber.physics import columns as col
from scrollmesh.chamber.solver.pocket_pair import follow_pair
from scrollmesh.chamber.solving import build_model
from scrollmesh.chamber.wall_means import WallProfile
from scrollmesh.geometry.wall_temperatures import wall_temperature

SLOPED = {"wrap_angle": ["0 rad", "20 rad"], "fixed_inner": ["380 K", "290 K"]}
# Each face has a level and a slope of its own.
LINES = {face: (400.0 - 15 * k, -2.0 - k) for k, face in enumerate(WALL_FACES)}
UNLIKE = WallTemperatures(
    (-10.0, 40.0), **{f: (a - 10 * b, a + 40 * b) for f, (a, b) in LINES.items()}
)
PARTS = {
    "bare": {},
    "hermetic": {"motor.efficiency": 0.9, "discharge.volume": "300 cm3"},
    "oily": {"chamber.injection": {"mass_ratio": 0.3, "temperature": "320 K"}},
}


def line(face, heading):
    return LINES[face][0] + LINES[face][1] * heading


def means(model, table, segment=0):
    """The temperatures of each chamber's flanks and plates: (row, chamber, 2)."""
    profile = WallProfile.of(table, model.segments)
    chambers = profile.applied(model.segments[segment]).network.chambers
    return profile.mean + chambers[..., [col.FLANK_EXCESS, col.PLATE_EXCESS]]


@pytest.mark.parametrize("name", PARTS)
def test_an_even_table_is_one_wall_temperature(name):
    one, table = (
        solve_chamber(load_example("sanden-compressor", PARTS[name] | walls))
        for walls in (
            {"chamber.wall_temperature": "335 K"},
            {"walls": SLOPED | {"fixed_inner": ["335 K", "335 K"]}},
        )
    )
    for figure in (
        "mass_flow",
        "shaft_power",
        "wall_heat",
        "outlet_temperature",
        "wall_temperature",
    ):
        assert getattr(table, figure) == pytest.approx(getattr(one, figure), rel=1e-9)
    assert table.least_wall_temperature == table.greatest_wall_temperature == pytest.approx(335)
    assert one.least_wall_temperature is None
    if name == "bare":
        assert asdict(table.losses) == pytest.approx(asdict(one.losses), rel=1e-6)


def test_a_sealed_pocket_has_the_means_of_an_involutes_closed_form():
    model = build_model(load_example("air-expander"))
    cuts, scroll = model.segments[0].cuts, model.scroll
    found = means(model, UNLIKE)[0]
    for side, (own, other) in enumerate([("fixed", "orbiting"), ("orbiting", "fixed")]):
        outer, inner = cuts.sides[side].contacts[0, :2]

        def flanks(at, own=own, other=other):
            radii = scroll.wrap.inner.radius(at), scroll.wrap.outer.radius(at - math.pi)
            values = line(f"{own}_inner", at), line(f"{other}_outer", at - math.pi)
            return np.dot(radii, values), sum(radii)

        def plates(at, own=own, other=other, outer=outer):
            # The pocket's width on the inner flank's normal, to first order in r/ρ.
            width = scroll.machine.orbit_radius * (1 - math.cos(at - outer))
            area = width * (scroll.wrap.inner.radius(at) - width / 2)
            return area * (
                line(f"{own}_plate", at) + line(f"{other}_plate", at + math.pi)
            ) / 2, area

        for k, (walls, within) in enumerate([(flanks, 0.005), (plates, 0.1)]):
            heat, area = (quad(lambda at, n=n, f=walls: f(at)[n], inner, outer)[0] for n in (0, 1))
            assert found[1 + cuts.number(1, side), k] == pytest.approx(heat / area, abs=within)


def test_each_chamber_of_unequal_wraps_has_the_mean_of_the_points_within_it():
    model = build_model(load_example("asymmetric-compressor"))
    scroll, cuts, row = model.scroll, model.segments[0].cuts, 0
    found, angle = means(model, UNLIKE)[row], cuts.angles[row]
    offset = scroll.offset(angle)
    for k, (level, number) in enumerate(cuts.chambers, start=1):
        own = cuts.sides[number]
        inner, outer = (
            np.linspace(*ends[row, level : level + 2], 400) for ends in (own.inner, own.outer)
        )
        edge = np.append(own.side.inner.point(inner), offset - own.side.outer.point(outer[::-1]))
        edge = offset - edge if number else edge
        shape = shapely.Polygon(np.column_stack([edge.real, edge.imag]))
        if shape.area < 2e-5:
            continue
        x, y = np.meshgrid(*(np.linspace(*shape.bounds[n::2], 150) for n in (0, 1)))
        points = (x + 1j * y)[shapely.contains_xy(shape, x, y)]
        both = [
            wall_temperature(scroll, UNLIKE, o, "plate", points, angle)
            for o in ("fixed", "orbiting")
        ]
        assert found[k, 1] == pytest.approx(np.mean(both), abs=0.15)


@pytest.fixture(scope="module")
def sanden():
    return build_model(load_example("sanden-compressor"))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(*[st.floats(250, 500)] * 3), min_size=6, max_size=6))
def test_every_mean_lies_within_the_tables_range(sanden, faces):
    table = WallTemperatures((3.0, 8.0, 20.0), *faces)
    least, greatest = WallProfile.of(table, sanden.segments).extremes(sanden.scroll)
    assert np.min(faces) <= least <= greatest <= np.max(faces)
    for segment in range(len(sanden.segments)):
        found = means(sanden, table, segment)
        assert least - 1e-9 <= found.min() <= found.max() <= greatest + 1e-9


def test_each_chambers_heat_follows_its_own_walls_and_sums_to_the_whole():
    law = {"chamber.heat_transfer": "dittus-boelter"}
    sloped = solve_chamber(load_example("sanden-compressor", law | {"walls": SLOPED}))
    mean = f"{sloped.wall_temperature} K"
    even = solve_chamber(
        load_example("sanden-compressor", law | {"chamber.wall_temperature": mean})
    )
    heats = []
    for result in (sloped, even):
        traces = result.traces
        assert (np.isnan(traces.wall_heat) == np.isnan(traces.temperature)).all()
        heats.append(
            np.trapezoid(np.nan_to_num(traces.wall_heat), traces.angles, axis=0) / math.tau
        )
        assert heats[-1].sum() == pytest.approx(result.wall_heat, abs=2e-3 * abs(heats[-1]).sum())
        assert result.energy_imbalance < 1e-4
    # Cooler walls at the inlet heat the fresh gas less, and hotter ones cool the centre less.
    assert heats[0][1] < 0.8 * heats[1][1]
    assert heats[0][-1] > 0.8 * heats[1][-1]
    assert sloped.mass_flow > even.mass_flow


def test_a_pair_of_pockets_alone_feels_each_sides_own_walls():
    walls = {"fixed_inner": "400 K", "orbiting_inner": "300 K", "fixed_plate": "350 K"}
    walls |= {"orbiting_outer": "400 K", "fixed_outer": "300 K", "orbiting_plate": "350 K"}
    model = build_model(load_example("air-expander", {"walls": walls}))
    pair = follow_pair(model, "sealed", (3.0, 0.2), np.array([[3e5, 350], [3e5, 350]]), 250.0)
    # The heat of the falling pressure is the same on both sides, as it is with even walls.
    even = build_model(load_example("air-expander", {"chamber.wall_temperature": "350 K"}))
    alike = follow_pair(even, "sealed", (3.0, 0.2), np.array([[3e5, 350], [3e5, 350]]), 250.0)
    heat = pair.wall_heat[0] - alike.wall_heat[0]
    assert heat[0] > 0
    assert heat[1] == pytest.approx(-heat[0], rel=1e-3)


def test_the_semi_empirical_model_says_that_it_leaves_the_table_out():
    case = load_example("air-expander", {"walls": SLOPED, "study.model": "semi-empirical"})
    assert any("leaves out [walls]" in each for each in solve_point(case).warnings)
