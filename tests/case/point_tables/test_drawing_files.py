"""Drawings with blocks, names in other scripts, a template's unit, and very many curves."""

import math
import time

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import units
from ezdxf.disassemble import recursive_decompose
from ezdxf.path import make_path
from scipy.interpolate import CubicSpline
from spoilt_wraps import PLAIN_DISPLACEMENT, plain_wrap

from scrollmesh import InputError, load_example
from scrollmesh.case.point_tables import dxf_blocks, dxf_records
from scrollmesh.case.point_tables.drawings import read_drawing
from scrollmesh.case.point_tables.dxf_file import open_drawing
from scrollmesh.geometry.checks.machine import case_scroll

OUTER, NOSE, INNER = plain_wrap()
OUTLINE = np.concatenate([OUTER, NOSE[1:-1], INNER])


def xy(points):
    return np.column_stack([np.real(points), np.imag(points)])


def on(layer, **more):
    return {"dxfattribs": {"layer": layer, **more}}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "part.dxf"


def port(path, layer=None, unit=None):
    """The port's outline as a polygon, in mm."""
    return shapely.Polygon(xy(read_drawing(path, unit, layer, is_port=True)) * 1e3)


def bare(entities, blocks=""):
    """A script's drawing in mm, from its tags with spaces between them."""
    text = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC "
    text += f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    return "\n".join(text.split()).encode()


def nested_bore(scale):
    return bare(
        f"0 INSERT 2 PLATE 10 -2.3 20 -2.4 {scale}",
        "0 BLOCK 2 BORE 0 CIRCLE 10 0 20 0 40 2 0 ENDBLK "
        f"0 BLOCK 2 PLATE 0 INSERT 2 BORE 10 -1 20 0 {scale} 0 ENDBLK",
    )


@pytest.mark.parametrize("tags", ["43 0", "210 0 220 0 230 0", "70 0 71 0 44 5 45 5"])
def test_nested_blocks_with_zeros_for_what_a_plane_drawing_does_not_use(path, tags):
    path.write_bytes(nested_bore(tags))
    scroll = case_scroll(load_example("air-expander", {"port.outline": str(path)}))
    assert scroll.port_area == pytest.approx(12.566e-6, rel=1e-4)
    assert scroll.port_centre == pytest.approx(-3.3e-3 - 2.4e-3j, abs=1e-9)


def test_a_block_that_cannot_be_placed_is_refused(path):
    path.write_bytes(nested_bore("41 0"))
    with pytest.raises(InputError, match='a block on layer "0" has a scale of 0'):
        load_example("air-expander", {"port.outline": str(path)})
    path.write_bytes(bare("0 INSERT 2 A", "0 BLOCK 2 A 0 INSERT 2 A 0 INSERT 2 A 0 ENDBLK"))
    with pytest.raises(ValueError, match='the block "A" is missing, or contains itself'):
        port(path)


def test_blocks_that_are_nested_too_deeply_are_refused_in_any_order(path):
    blocks = "0 BLOCK 2 B0 0 CIRCLE 10 0 20 0 40 2 0 ENDBLK "
    blocks += " ".join(f"0 BLOCK 2 B{k + 1} 0 INSERT 2 B{k} 0 ENDBLK" for k in range(999))
    path.write_bytes(bare("0 INSERT 2 B16", blocks))
    assert port(path).area == pytest.approx(4 * math.pi, rel=1e-4)
    path.write_bytes(bare(" ".join(f"0 INSERT 8 L{k} 2 B{k}" for k in range(1000)), blocks))
    with pytest.raises(ValueError, match="Explode it"):
        port(path, "L999")


@pytest.mark.parametrize("seed", range(6))
def test_blocks_are_placed_as_ezdxf_places_them(path, seed):
    """Turned, mirrored, seen from below and in an array, about base points."""
    random, drawing = np.random.default_rng(seed), ezdxf.new(units=units.MM)
    spaces = [drawing.blocks.new(name, random.uniform(-3, 3, 2)) for name in "AB"]
    spaces[0].add_lwpolyline([(0, 0, 0), (2, 0, 0.5), (2, 1, 0)], format="xyb", close=True)
    for name, space in zip("AB", [spaces[1], drawing.modelspace()], strict=True):
        scale = random.uniform(0.5, 2)
        placing = {
            "xscale": scale * random.choice([-1, 1]),
            "yscale": scale,
            "rotation": random.uniform(0, 360),
            "extrusion": (0, 0, random.choice([-1, 1])),
        }
        insert = space.add_blockref(name, random.uniform(-5, 5, 2), dxfattribs=placing)
    insert.grid(size=(2, 3), spacing=(20, 30))
    drawing.saveas(path)
    found = dxf_blocks.read_strokes(open_drawing(path), None, is_refitted=False)
    expected = list(recursive_decompose(drawing.modelspace()))
    assert len(found) == len(expected) == 6
    for stroke, entity in zip(found, expected, strict=True):
        true = shapely.LineString([tuple(v.vec2) for v in make_path(entity).flattening(1e-4)])
        assert shapely.hausdorff_distance(shapely.LineString(xy(stroke.points)), true) < 2e-3


def test_a_block_on_a_frozen_layer_is_left_out(path):
    drawing = ezdxf.new(units=units.MM)
    drawing.blocks.new("OLD").add_circle((0, 0), 3, **on("Port"))
    drawing.modelspace().add_blockref("OLD", (0, 0), **on("Before"))
    layer = drawing.layers.add("Before")
    # A layer that is only off hides nothing on other layers.
    layer.off()
    drawing.saveas(path)
    assert port(path).area == pytest.approx(9 * math.pi, rel=1e-4)
    layer.freeze()
    drawing.saveas(path)
    with pytest.raises(ValueError, match='block on the frozen layer "Before" is left out'):
        port(path, "Port")
    drawing.modelspace().add_circle((0, 0), 2, **on("Port"))
    drawing.paperspace().add_circle((0, 0), 4, **on("Port"))
    drawing.saveas(path)
    for name in (None, "Port"):
        assert port(path, name).area == pytest.approx(4 * math.pi, rel=1e-4)


def test_the_frame_around_a_text_is_no_outline(path):
    frame = "0 LWPOLYLINE 5 2A 90 4 70 1 10 9 20 9 10 19 20 9 10 19 20 12 10 9 20 12"
    text = "0 MTEXT 1 Port 1001 ACAD 1000 ACAD_MTEXT_TEXT_BORDERS_BEGIN 1070 5 1070 1 1005 2A"
    path.write_bytes(bare(f"{frame} {text} 0 CIRCLE 10 0 20 0 40 2"))
    assert port(path).area == pytest.approx(4 * math.pi, rel=1e-4)


@pytest.mark.parametrize("fmt", ["asc", "bin"])
@pytest.mark.parametrize(
    ("name", "release", "encoding"),
    [
        ("Спираль", "R2000", "cp1251"),
        ("Спираль", "R12", "cp1251"),
        ("Спираль", "R2018", "cp1251"),
        # These two are written as escapes.
        ("Спираль", "R2000", "cp1252"),
        ("涡旋 ä", "R2004", "cp1250"),
        ("涡旋齿", "R2004", "gbk"),
        # Its two bytes are also a letter in UTF-8.
        ("图", "R2004", "gbk"),
        ("Ø6", "R2018", "gbk"),
        ("渦巻き表", "R2000", "cp932"),
    ],
)
def test_a_layer_s_name_in_any_script(path, name, release, encoding, fmt):
    drawing = ezdxf.new(release)
    drawing.encoding = encoding
    drawing.blocks.new(name).add_circle((0, 0), 2)
    drawing.modelspace().add_blockref(name, (0, 0), **on(name))
    drawing.modelspace().add_circle((0, 0), 3)
    drawing.saveas(path, fmt=fmt)
    assert port(path, name.upper(), 1e-3).area == pytest.approx(4 * math.pi, rel=1e-4)
    with pytest.raises(ValueError, match=f'Give `layer` as "0" or "{name}"'):
        port(path, None, 1e-3)


@pytest.mark.parametrize(
    ("code_page", "written", "given"),
    [
        ("dos866", "Порт".encode("cp866"), "Порт"),
        ("ANSI_1251", "Порт".encode(), "Порт"),
        ("ANSI_1252", rb"\M+18951", "渦"),
        ("unknown", "Öffnung".encode("cp1252"), "Öffnung"),
        # As earlier versions offered them.
        ("ANSI_1251", "Спираль".encode("cp1251"), "Ñïèðàëü"),
        ("ANSI_1252", rb"\U+0421", r"\U+0421"),
    ],
)
def test_other_ways_to_write_a_name(path, code_page, written, given):
    text = bare("0 CIRCLE 8 NAME 10 0 20 0 40 2 0 CIRCLE 10 0 20 0 40 3")
    text = text.replace(b"HEADER\n", f"HEADER\n9\n$DWGCODEPAGE\n3\n{code_page}\n".encode())
    path.write_bytes(text.replace(b"NAME", written))
    assert port(path, given).area == pytest.approx(4 * math.pi, rel=1e-4)


def wrap_and_port(path, unit, scale, diameter):
    drawing = ezdxf.new(units=unit)
    drawing.modelspace().add_lwpolyline(xy(OUTLINE * scale), close=True, **on("Wrap"))
    drawing.modelspace().add_circle((0, 0), diameter / 2, **on("Port"))
    drawing.saveas(path)


@pytest.mark.parametrize("layer", [None, "Port"])
@pytest.mark.parametrize(
    ("unit", "scale", "diameter"),
    [(units.IN, 1, 7), (units.IN, 1, 1.5), (units.IN, 0.3, 9), (units.CM, 1, 5)],
)
def test_a_template_s_unit_is_overruled_for_wrap_and_port_alike(path, unit, scale, diameter, layer):
    wrap_and_port(path, unit, scale, diameter)
    assert read_drawing(path, 1e-3, None, is_port=False) == pytest.approx(OUTLINE * scale * 1e-3)
    assert port(path, layer, 1e-3).area == pytest.approx(math.pi * diameter**2 / 4, rel=1e-4)
    with pytest.raises(ValueError, match=r"which makes the (wrap|port) [\d.]+ m across"):
        port(path, layer)


@pytest.mark.parametrize("unit", [0, units.IN, units.CM])
def test_the_unit_on_one_key_holds_for_the_whole_drawing(path, unit):
    def load(wrap, port):
        keys = {"machine.points": {"file": path, **wrap}, "port.outline": {"file": path, **port}}
        return load_example("air-expander", keys)

    wrap_and_port(path, unit, 1, 5)
    both = load({"unit": "mm"}, {"unit": "millimetre"})
    assert shapely.Polygon(xy(both.port.outline)).area == pytest.approx(19.635e-6, rel=1e-4)
    assert load({"unit": "mm"}, {}) == load({}, {"unit": "mm"}) == both
    with pytest.raises(InputError, match=r'port.outline: its unit is "cm", but machine.points'):
        load({"unit": "mm"}, {"unit": "cm"})


def test_a_drawing_that_is_truly_in_inches_keeps_them_for_the_port(path):
    wrap_and_port(path, units.IN, 1 / 25.4, 1.1)
    assert port(path).area == pytest.approx(math.pi * (1.1 * 25.4) ** 2 / 4, rel=1e-4)
    with pytest.raises(ValueError, match="unit is inches, and the key gives another"):
        port(path, unit=1e-3)


def test_a_chain_of_hundreds_of_splines(path):
    """Each is the cubic through four points of a flank."""
    outer, nose, inner = plain_wrap(step=0.015)
    drawing, shares = ezdxf.new(units=units.MM), np.linspace(0, 1, 4)[:, None]
    bernstein = [1, 3, 3, 1] * shares ** np.arange(4) * (1 - shares) ** np.arange(3, -1, -1)
    for flank in (outer, inner):
        fine = CubicSpline(np.linspace(0, 1, len(flank)), flank)(np.linspace(0, 1, 3 * 250 + 1))
        for k in range(0, len(fine) - 1, 3):
            drawing.modelspace().add_open_spline(xy(np.linalg.solve(bernstein, fine[k : k + 4])))
    ends = [(nose[0].real, nose[0].imag, -1), (nose[-1].real, nose[-1].imag, 0)]
    drawing.modelspace().add_lwpolyline(ends, format="xyb")
    drawing.saveas(path)
    sizes = {"machine.height": "30 mm", "machine.flank_gap": "30 um", "port.diameter": "3 mm"}
    case = load_example("air-expander", {"machine.points": str(path), **sizes})
    assert len(case.machine.points) < 10_000
    assert case_scroll(case).displacement == pytest.approx(PLAIN_DISPLACEMENT, rel=2e-4)


@pytest.mark.parametrize(
    ("poles", "reach"),
    [
        # It starts forwards, overshoots its end by 6 mm and ends forwards: a flat of 6 mm.
        ([(0, 0), (24, -0.3), (5.8, -0.05), (6, 0)], 6),
        # It ends backwards: a knife edge, which is metal.
        ([(0, 0), (12, 0), (12, 0.1), (6, 0.1)], 9.941),
    ],
)
def test_a_spline_that_overshoots_a_flat_is_the_flat(path, poles, reach):
    drawing = ezdxf.new(units=units.MM)
    drawing.modelspace().add_open_spline(poles)
    drawing.saveas(path)
    [stroke] = dxf_blocks.read_strokes(open_drawing(path), None, is_refitted=True)
    assert stroke.points.real.max() == pytest.approx(reach, abs=0.01)


def test_a_polyline_with_more_points_than_a_case_holds(path):
    def write(radii):
        corners = radii * np.exp(2j * np.pi * np.arange(len(radii)) / len(radii))
        tags = " ".join(f"10 {z.real:.9f} 20 {z.imag:.9f}" for z in corners)
        path.write_bytes(bare(f"0 LWPOLYLINE 90 {len(radii)} 70 1 {tags}"))

    write(np.full(52_000, 3.0))
    assert port(path).area == pytest.approx(9 * math.pi, rel=1e-4)
    write(np.resize([30.0, 30.1], 52_000))
    with pytest.raises(ValueError, match="over 50,000 points to follow the outline to 1 µm"):
        port(path)


BORE = "0 CIRCLE 8 Port 10 0 20 0 40 2"
HOLE = "0 BLOCK 2 HOLE 0 CIRCLE 10 0 20 0 40 1 0 ENDBLK"


@pytest.mark.parametrize(
    ("holes", "count"),
    [
        ("0 INSERT 8 Holes 2 HOLE 10 9 20 9 70 400 71 400 44 3 45 3 ", 1),
        ("0 INSERT 8 Holes 2 HOLE 70 2000000000 71 2000000000 44 3 45 3 ", 1),
        ("0 CIRCLE 8 Holes 10 9.000000000000000 20 9.000000000000000 30 0.0 40 1.0 ", 160_000),
    ],
    ids=["array", "huge array", "over 10 MB"],
)
def test_the_curves_of_an_unused_layer_are_only_counted(path, monkeypatch, holes, count):
    path.write_bytes(bare(holes * count + BORE, HOLE))
    sampled, sample = [], dxf_blocks.sample_curve
    monkeypatch.setattr(
        dxf_blocks, "sample_curve", lambda *args, **more: sampled.append(1) or sample(*args, **more)
    )
    assert port(path, "Port").area == pytest.approx(4 * math.pi, rel=1e-4)
    with pytest.raises(ValueError, match=r'over 100,000 curves. Give `layer` as "Holes" or "Port"'):
        port(path)
    assert len(sampled) == 1


@pytest.mark.parametrize(
    ("array", "message"),
    [
        ("70 300 71 300 44 3 45 3", 'over 5,000,000 points .* on the layer "Holes". Move'),
        ("70 50 71 50 44 1e-7 45 1e-7", "too many of its curves lie at the same place"),
    ],
)
def test_too_much_on_the_layer_that_is_read_is_refused_quickly(path, array, message):
    path.write_bytes(bare(f"0 INSERT 8 Holes 2 HOLE {array}", HOLE))
    start = time.process_time()
    with pytest.raises(ValueError, match=message):
        port(path)
    assert time.process_time() - start < 5


def test_a_file_over_the_limit_is_told_the_limit(path):
    with path.open("wb") as file:
        file.truncate(dxf_records.MOST_BYTES + 1)
    with pytest.raises(ValueError, match=r"over 200 MB.*Export only the layers"):
        port(path)


@pytest.mark.parametrize("tangents", [None, [(0, 2, 0), (-1, -1, 0)]])
def test_a_spline_by_its_fit_points_is_the_one_that_ezdxf_makes(path, tangents):
    drawing = ezdxf.new(units=units.MM)
    spline = drawing.modelspace().add_spline([(0, 0), (1, 3), (5, 4), (6, 1), (4, -2)])
    if tangents:
        spline.dxf.start_tangent, spline.dxf.end_tangent = tangents
    drawing.saveas(path)
    [stroke] = dxf_blocks.read_strokes(open_drawing(path), None, is_refitted=False)
    true = shapely.LineString([tuple(v.vec2) for v in spline.construction_tool().approximate(3000)])
    assert shapely.distance(shapely.points(xy(stroke.points)), true).max() < 1e-5
