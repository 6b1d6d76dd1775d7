import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from scrollmesh import InputError, load_example, measure_quality, write_quality_report
from scrollmesh.meshgen.meshing import build_phases
from scrollmesh.meshgen.quality.cell_measures import channel_measures, pipe_measures
from scrollmesh.meshgen.quality.measures import MEASURES
from scrollmesh.meshgen.survey import survey
from scrollmesh.reports.quality.history import BINS, QualityHistory

SMALL = {"mesh.along": 120, "mesh.across": 4, "mesh.axial": 3, "mesh.step": "20 deg"}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


def test_the_page_stands_alone_and_keeps_a_name_as_text(tmp_path):
    name = '</title><script>alert("x")</script> $\\frac$ & µ'
    case = replace(load_example("air-expander", SMALL | {"mesh.layout": "pocket"}), name=name)
    found = write_quality_report(
        case, tmp_path / "a.html", limits={"skewness": 0.1, "min_angle": 5}
    )
    page = Page(tmp_path / "a.html")
    assert found == measure_quality(case)
    assert page.texts.count(f"Mesh quality: {name}") == 2
    assert "script" not in page.tags
    assert {"0.1, broken", "5, met", f"{found.skewness.value:.5g}"} <= set(page.texts)
    assert len(page.links) == 14
    for link in page.links:
        png = base64.b64decode(link.removeprefix("data:image/png;base64,"), validate=True)
        assert np.asarray(Image.open(io.BytesIO(png))).std() > 10


def test_an_inverted_mesh_gets_its_report_at_one_angle(tmp_path):
    case = load_example("thin-wall-compressor", SMALL | {"mesh.along": 16})
    angle = measure_quality(case).scaled_jacobian.angle
    assert not write_quality_report(case, tmp_path / "a.html", angle=angle).is_valid
    assert any(text.startswith("A cell is inverted") for text in Page(tmp_path / "a.html").texts)


@pytest.mark.parametrize("spacing", ["uniform", "tanh"])
def test_means_and_histograms_count_every_cell_once(spacing):
    (mesh,) = build_phases(load_example("air-expander", SMALL | {"mesh.spacing": spacing}))
    history = QualityHistory(mesh)
    survey([mesh], watcher=history)
    steps = [channel_measures(mesh.channel, mesh.plane(angle)) for angle in mesh.angles]
    for measure in MEASURES:
        shape, pipe = (120 * 4, 3), pipe_measures(mesh.pipe, mesh.pipe_points)[measure.name]
        cells = np.array([np.append(np.broadcast_to(s[measure.name], shape), pipe) for s in steps])
        assert history.mean(measure) == pytest.approx(cells.mean())
        edges = BINS[measure.name]
        expected = np.histogram(cells.clip(edges[0], edges[-1]), edges)[0] / len(steps)
        assert sum(history.cells_in_bins(measure)) == pytest.approx(expected)


def test_an_unknown_limit_is_not_passed_over(tmp_path):
    with pytest.raises(InputError, match="'skew' cannot have a limit"):
        write_quality_report(load_example("air-expander"), tmp_path / "a.html", limits={"skew": 1})
