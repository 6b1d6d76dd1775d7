"""Drawings that ezdxf makes in the ways of CAD programs, against the curves that they show."""

import cmath
import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import units
from ezdxf.path import make_path
from spoilt_wraps import PLAIN_DISPLACEMENT, plain_wrap

from scrollmesh import InputError, load_example, write_points
from scrollmesh.geometry.checks.machine import case_scroll

OUTER, NOSE, INNER = plain_wrap(step=math.pi / 32)
OUTLINE = np.concatenate([OUTER, NOSE[1:-1], INNER])
NOSE_CENTRE = (NOSE[0] + NOSE[-1]) / 2


def xy(points):
    return [(z.real, z.imag) for z in np.ravel(points).tolist()]


def line(points):
    return shapely.LineString(xy(points))


@pytest.fixture
def read(tmp_path):
    """Loads a case whose key names the drawing, which is an ezdxf document or a file's bytes."""

    def load(drawing, key="machine.points", fmt="asc", **more):
        path = tmp_path / "part.dxf"
        if isinstance(drawing, bytes):
            path.write_bytes(drawing)
        else:
            drawing.saveas(path, fmt=fmt)
        sizes = {"machine.height": "30 mm", "machine.flank_gap": "30 um", "port.diameter": "3 mm"}
        given = {key: {"file": str(path), **more}}
        return load_example("air-expander", given | (sizes if key == "machine.points" else {}))

    return load


def polyline(scale=1.0, unit=units.MM, layer="0"):
    drawing = ezdxf.new(units=unit)
    drawing.modelspace().add_lwpolyline(
        xy(OUTLINE * scale), close=True, dxfattribs={"layer": layer}
    )
    return drawing


def bulged(flank):
    """Arcs through each three points, as x, y and bulge: what a CAM program makes of a curve."""
    first, middle, last = flank[:-2:2], flank[1:-1:2], flank[2::2]
    bulges = np.tan(np.angle((last - middle) / (middle - first)) / 2)
    return list(zip(first.real, first.imag, bulges, strict=True))


def arc_rows():
    nose = (NOSE[0].real, NOSE[0].imag, -1)
    return [*bulged(OUTER), nose, *bulged(INNER), (INNER[-1].real, INNER[-1].imag, 0)]


def as_bulges(space):
    space.add_lwpolyline(arc_rows(), format="xyb", close=True)


def as_shuffled_arcs(space):
    """With one drawn twice, and some seen from below, as mirroring in CAD leaves them."""
    whole = space.add_lwpolyline(arc_rows(), format="xyb", close=True)
    parts = list(whole.virtual_entities())
    space.delete_entity(whole)
    for k in [*np.random.default_rng(0).permutation(len(parts)), 5]:
        part = parts[k].copy()
        if k % 3 == 0 and part.dxftype() == "ARC":
            (x, y, _), ends = (
                part.dxf.center,
                (180 - part.dxf.end_angle, 180 - part.dxf.start_angle),
            )
            space.add_arc((-x, y), part.dxf.radius, *ends, dxfattribs={"extrusion": (0, 0, -1)})
        else:
            space.add_entity(part)


def as_splines(space):
    """One by its fit points, whose ends CAD flattens by 40 µm, and one by its control points."""
    space.add_spline(xy(INNER))
    space.add_line(*xy([OUTER[0], INNER[-1]]))
    space.add_cad_spline_control_frame(xy(OUTER[::-1]), tangents=[(-1, 0), (-1, 0)])
    start = math.degrees(cmath.phase(NOSE[-1] - NOSE_CENTRE))
    space.add_arc(xy(NOSE_CENTRE)[0], 2, start, start + 180)


def as_old_polyline_in_a_block(space):
    space.doc.blocks.new("WRAP").add_polyline2d(arc_rows(), format="xyb", close=True)
    space.add_blockref("WRAP", (0, 0))
    space.add_text("Fixed scroll")
    space.add_circle((0, 0), 100)
    space.add_line((-110, 0), (110, 0))


@pytest.mark.parametrize(
    "draw", [as_bulges, as_shuffled_arcs, as_splines, as_old_polyline_in_a_block]
)
def test_each_kind_of_curve_gives_the_wrap(read, draw):
    drawing = ezdxf.new(units=units.MM)
    draw(drawing.modelspace())
    case = read(drawing)
    true = shapely.LinearRing(xy(np.concatenate(plain_wrap(step=0.002)[::2])))
    points = np.array(case.machine.points) * 1e3
    is_nose = np.abs(np.abs(points - NOSE_CENTRE) - 2) < 1e-9
    assert is_nose.sum() > 150
    assert shapely.distance(shapely.points(xy(points[~is_nose][::7])), true).max() < 0.01
    assert line(points).length == pytest.approx(true.length + math.tau - 4, rel=1e-3)
    if draw in (as_bulges, as_splines):
        scroll = case_scroll(case)
        assert scroll.volume_ratio == pytest.approx(3, rel=2e-3)
        assert scroll.displacement == pytest.approx(PLAIN_DISPLACEMENT, rel=5e-4)


def test_a_script_s_bare_drawing_is_its_table(read):
    table = [[round(x, 3), round(y, 3)] for x, y in xy(OUTLINE)]
    expected = load_example("air-expander", {"machine.points": {"unit": "mm", "xy": table}})
    text = f"0\nSECTION\n2\nENTITIES\n0\nLWPOLYLINE\n8\n0\n90\n{len(table)}\n70\n1\n"
    text += "".join(f"10\n{x}\n20\n{y}\n" for x, y in table) + "0\nENDSEC\n0\nEOF\n"
    for saved in (text.encode(), text.replace("\n", " \r\n").encode("utf-16")):
        assert read(saved, unit="mm").machine.points == expected.machine.points
    with pytest.raises(InputError, match=r'part.dxf: the drawing names no unit.*unit = "mm"'):
        read(text.encode())
    with pytest.raises(InputError, match="cannot be read as DXF"):
        read(text[: len(text) // 2].encode(), unit="mm")


@pytest.mark.parametrize("header", ["", "9 $INSUNITS 70 4", "9 $ACADVER 1 AC1009"])
def test_a_bare_drawing_keeps_its_layers_and_flags(read, header):
    text = f"0 SECTION 2 HEADER {header} 0 ENDSEC " * bool(header) + "0 SECTION 2 ENTITIES "
    text += "0 LWPOLYLINE 8 Port 90 3 70 1 10 -4 20 -3.5 10 -2 20 -3.5 42 1 10 -2 20 -1.5 "
    text += "0 CIRCLE 8 Bore 10 -3 20 -2.5 40 1.5 0 ENDSEC 0 EOF"
    for layer, area in (("Port", 2 + math.pi / 2), ("Bore", math.pi * 1.5**2)):
        case = read(text.replace(" ", "\n").encode(), "port.outline", unit="mm", layer=layer)
        assert case_scroll(case).port_area == pytest.approx(area * 1e-6, rel=1e-4)


@pytest.mark.parametrize(
    ("scale", "unit", "more"),
    [
        (1 / 25.4, units.IN, {}),
        (1e-3, units.M, {"fmt": "bin"}),
        (1.0, 0, {"unit": "mm"}),
        # A template's unit, in which the wrap would be metres across.
        (1.0, units.M, {"unit": "mm"}),
        (1.0, units.IN, {"unit": "mm"}),
    ],
)
def test_units(read, scale, unit, more):
    points = read(polyline(scale, unit), **more).machine.points
    assert points == pytest.approx(OUTLINE * 1e-3, abs=1e-12)


def test_a_doubtful_unit_is_refused(read):
    with pytest.raises(InputError, match=r"unit is m, which makes the wrap 16\d m across"):
        read(polyline(unit=units.M))
    with pytest.raises(InputError, match="unit is mm, and the key gives another"):
        read(polyline(), unit="in")


def test_layers(read):
    drawing = polyline(layer="Fixed")
    drawing.modelspace().add_lwpolyline(xy(5 - OUTLINE), close=True, dxfattribs={"layer": "Orbit"})
    assert read(drawing, layer="orbit").machine.points == pytest.approx((5 - OUTLINE) * 1e-3)
    with pytest.raises(InputError, match='Give `layer` as "Fixed" or "Orbit"'):
        read(drawing)
    with pytest.raises(InputError, match='no curves on the layer "Wrap"'):
        read(drawing, layer="Wrap")
    drawing.layers.add("Orbit").off()
    assert read(drawing).machine.points == pytest.approx(OUTLINE * 1e-3)


def test_a_break_in_the_outline_is_located(read):
    drawing = ezdxf.new(units=units.MM)
    for part in (OUTLINE[:100], OUTLINE[100:]):
        drawing.modelspace().add_lwpolyline(xy(part))
    with pytest.raises(InputError, match=r"breaks off at \(.*\), [\d.]+ mm from the next"):
        read(drawing)


def test_a_port_is_the_loop_beside_the_wrap(read):
    drawing = polyline()
    slot = [(-4, -3.5, 0), (-2, -3.5, 1), (-2, -1.5, 0), (-4, -1.5, 1)]
    drawing.modelspace().add_lwpolyline(slot, format="xyb", close=True)
    scroll = case_scroll(read(drawing, "port.outline"))
    assert scroll.port_area == pytest.approx((4 + math.pi) * 1e-6, rel=1e-4)
    assert scroll.port_centre == pytest.approx(-3e-3 - 2.5e-3j, abs=1e-7)
    drawing.modelspace().add_circle((0, 0), 100, dxfattribs={"layer": "Plate"})
    with pytest.raises(InputError, match="not clear which curves are the port"):
        read(drawing, "port.outline")


def test_a_closed_spline_by_its_fit_points(read):
    drawing = ezdxf.new(units=units.MM)
    circle = -3 - 2.5j + 2 * np.exp(1j * np.radians(np.arange(0, 360, 18)))
    drawing.modelspace().add_spline(xy(circle)).closed = True
    # Its twenty chords would hold 1.6 % less.
    area = case_scroll(read(drawing, "port.outline")).port_area
    assert area == pytest.approx(4e-6 * math.pi, rel=1e-4)


@pytest.mark.parametrize("name", ["sanden-compressor", "sharp-tip-compressor"])
def test_a_written_drawing_is_the_wrap(tmp_path, name):
    case = load_example(name)
    path, scroll = write_points(case, tmp_path / "wrap.DXF"), case_scroll(case)
    drawing = ezdxf.readfile(path)
    assert (drawing.units, drawing.audit().has_errors) == (units.MM, False)
    [entity] = drawing.modelspace()
    solid = shapely.Polygon([tuple(vertex.vec2) for vertex in make_path(entity).flattening(1e-4)])
    assert solid.area == pytest.approx(scroll.wrap.area * 1e6, rel=1e-5)
    found = case_scroll(load_example(name, {"machine.points": str(path)}))
    assert found.volume_ratio == pytest.approx(scroll.volume_ratio, rel=1e-3)
    assert found.displacement == pytest.approx(scroll.displacement, rel=1e-4)
