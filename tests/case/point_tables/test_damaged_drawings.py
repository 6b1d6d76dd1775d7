"""Valid drawings, damaged at random, give points or our own error, and do so quickly."""

import io
import random
import re
import time
from contextlib import suppress

import ezdxf
import numpy as np
import pytest
from ezdxf import units
from spoilt_wraps import plain_wrap

from scrollmesh import InputError, ScrollmeshError, load_example
from scrollmesh.geometry.checks.machine import case_scroll

EXTREMES = [
    *(b"0", b"-0.0", b"-1", b"1e-320", b"1e-160", b"1e-12", b"1e12", b"1e99", b"-1e160", b"1e308"),
    *(b"1e999", b"nan", b"-inf", b"32767", b"2147483648", b"9" * 400, b"", b"1,5"),
]
# Each of our messages ends with a remedy. A library's message does not.
OURS = re.compile(r"\. (Check|Close|Correct|Explode|Export|Give|Move|Redraw|Remove|Save|To read)\b")


def xy(points):
    return [(z.real, z.imag) for z in np.ravel(points).tolist()]


def wrap_of_splines(drawing):
    outer, nose, inner = plain_wrap(step=0.3)
    space = drawing.modelspace()
    space.add_spline(xy(inner))
    space.add_cad_spline_control_frame(xy(outer))
    space.add_lwpolyline([(*xy(nose[0])[0], -1), (*xy(nose[-1])[0], 0)], format="xyb")
    space.add_line(*xy([outer[0], inner[-1]]))


def port_in_blocks(drawing):
    half = drawing.blocks.new("HALF", (1, 1))
    half.add_arc((1, 1), 2, 0, 90)
    half.add_ellipse((1, 1), (2, 0), 1, np.pi / 2, np.pi)
    whole = drawing.blocks.new("WHOLE")
    whole.add_blockref("HALF", (0, 0))
    whole.add_blockref("HALF", (0, 0), dxfattribs={"rotation": 180, "zscale": 2})
    drawing.modelspace().add_blockref("WHOLE", (-3, -2), dxfattribs={"xscale": -1, "yscale": 0.9})
    drawing.blocks.new("HOLE").add_circle((0, 0), 1)
    drawing.layers.add("Holes").off()
    holes = drawing.modelspace().add_blockref("HOLE", (9, 9), dxfattribs={"layer": "Holes"})
    holes.grid((3, 3), (5, 5))


def port_of_old_curves(drawing):
    space = drawing.modelspace()
    space.add_polyline2d([(-4, -3, 0), (-2, -3, 1), (-2, -1, 0)], format="xyb")
    space.add_polyline3d([(-2, -1, 0), (-3, -0.8, 0), (-4, -1, 0)])
    space.add_rational_spline([(-4, -1), (-5, -2), (-4, -3)], [1, 0.7, 1], degree=2)


def saved(draw, fmt):
    drawing = ezdxf.new(units=units.MM)
    draw(drawing)
    stream = io.BytesIO() if fmt == "bin" else io.StringIO()
    drawing.write(stream, fmt=fmt)
    return stream.getvalue() if fmt == "bin" else stream.getvalue().encode()


def damaged(data, separator, choose):
    """Cut, repeat or swap lines, or put an extreme number. Most of it falls on the curves."""
    lines = data.split(separator)
    marks = [k for k, line in enumerate(lines) if line.endswith((b"BLOCKS", b"OBJECTS"))]
    first, last = marks if choose.random() < 0.85 else (0, len(lines))
    for _ in range(choose.choice([1, 1, 2, 4])):
        k, other = (choose.randrange(first, last) % len(lines) for _ in range(2))
        # An odd count puts every later line out of step, which is the easy kind to find.
        span = slice(k, k + choose.choice([1, 2, 2, 2, 4, 20, 200]))
        kind = choose.choice(["cut", "repeat", "swap", "extreme", "extreme", "extreme"])
        if kind == "cut":
            del lines[span]
        elif kind == "repeat":
            lines[span] *= choose.choice([2, 3, 30])
        elif kind == "swap":
            lines[k], lines[other] = lines[other], lines[k]
        else:
            numbers = (n for n in range(k | 1, len(lines), 2) if lines[n][-1:].isdigit())
            lines[next(numbers, k)] = choose.choice(EXTREMES)
    end = choose.randrange(len(lines)) if choose.random() < 0.03 else None
    return separator.join(lines[:end])


@pytest.fixture(autouse=True)
def no_dates(monkeypatch):
    """Dates and random identifiers would make the damage differ from run to run."""
    monkeypatch.setattr(ezdxf.options, "write_fixed_meta_data_for_testing", True)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("draw", "key", "fmt", "count"),
    [
        (wrap_of_splines, "machine.points", "asc", 60),
        (port_in_blocks, "port.outline", "asc", 150),
        (port_of_old_curves, "port.outline", "asc", 150),
        (port_in_blocks, "port.outline", "bin", 60),
    ],
)
def test_a_damaged_drawing_gives_points_or_our_error(tmp_path, draw, key, fmt, count):
    path, whole = tmp_path / "part.dxf", saved(draw, fmt)
    path.write_bytes(whole)
    sizes = {"machine.height": "30 mm", "port.diameter": "3 mm"} if key == "machine.points" else {}
    case_scroll(load_example("air-expander", {key: str(path), **sizes}))
    messages = []
    for seed in range(count):
        path.write_bytes(damaged(whole, b"\0" if fmt == "bin" else b"\n", random.Random(seed)))
        start = time.process_time()
        try:
            case = load_example("air-expander", {key: str(path), **sizes})
        except InputError as error:
            messages.append(str(error))
        else:
            assert np.isfinite(case.port.outline or case.machine.points).all(), seed
            with suppress(ScrollmeshError):
                scroll = case_scroll(case)
                assert scroll.port_area > 0, seed
                assert scroll.displacement > 0, seed
        assert time.process_time() - start < 60, seed
    assert [message for message in messages if not OURS.search(message)] == []
    assert count / 10 < len(messages) < count


def test_a_line_that_is_out_of_step_is_located(tmp_path):
    path = tmp_path / "part.dxf"
    path.write_text(
        "0 SECTION 2 ENTITIES 0 CIRCLE 10 20 2.5 40 1 0 ENDSEC 0 EOF".replace(" ", "\n")
    )
    with pytest.raises(InputError, match="line 9 is not a group code"):
        load_example("air-expander", {"port.outline": str(path)})


def test_a_circle_that_lost_its_radius_is_not_given_one(tmp_path):
    path = tmp_path / "part.dxf"
    path.write_text("0 SECTION 2 ENTITIES 0 CIRCLE 10 -3 20 -2 0 ENDSEC 0 EOF".replace(" ", "\n"))
    with pytest.raises(InputError, match='a CIRCLE on layer "0" is damaged'):
        load_example("air-expander", {"port.outline": {"file": str(path), "unit": "mm"}})
