"""A user's own solid is found wherever it may stand, and is refused if it is another scroll."""

import gmsh
import numpy as np
import pytest
from small_scrolls import CASE, KEYS, SIZE, small_mesh

from scrollmesh import InputError, load_case, load_example, save_case, write_solids
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.stress.elements.meshing import mesh_scroll
from scrollmesh.stress.elements.placing import place_solid

SCROLL = case_scroll(CASE)


@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, -1, 1), (1, -1, -1), (-1, 1, 1)])
def test_a_solid_is_found_at_any_height_and_either_way_up(signs):
    offset = complex(SCROLL.offset(0.0))
    moved = small_mesh(1).moved(np.diag(signs), np.array([offset.real, offset.imag, 0.07]))
    assert place_solid(moved, SCROLL, 1).nodes == pytest.approx(small_mesh(1).nodes, abs=1e-7)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"machine.height": "13 mm"}, "no wrap that stands 12.98 mm high"),
        ({"machine.thickness": "3.5 mm"}, r"has metal in the channel near \("),
        ({"machine.end_angle": "700 deg"}, r"lacks the wrap's metal near \("),
    ],
)
def test_another_wrap_is_refused_with_the_place(keys, message):
    with pytest.raises(ValueError, match=message):
        place_solid(small_mesh(1), case_scroll(load_example("air-expander", KEYS | keys)), 1)


def test_a_step_file_with_a_hub_is_meshed_and_travels_with_its_case(tmp_path):
    write_solids(CASE, tmp_path / "cad")
    offset = 1e3 * complex(SCROLL.offset(0.0))
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
        for part in ("wrap", "plate"):
            gmsh.model.occ.importShapes(str(tmp_path / f"cad/orbiting_{part}.step"))
        gmsh.model.occ.addCylinder(offset.real, offset.imag, -6, 0, 0, -15, 10)
        gmsh.model.occ.synchronize()
        gmsh.write(str(tmp_path / "mine.step"))
    finally:
        gmsh.finalize()
    text = save_case(CASE, tmp_path / "a.toml").read_text(encoding="utf-8")
    text = text.replace("[materials]\n", '[materials]\norbiting_solid = "mine.step"\n')
    (tmp_path / "a.toml").write_text(text, encoding="utf-8")
    save_case(load_case(tmp_path / "a.toml"), tmp_path / "b.toml")
    (tmp_path / "mine.step").unlink()
    mesh = mesh_scroll(SCROLL, 1, load_case(tmp_path / "b.toml").materials, SIZE)
    hub = mesh.nodes[mesh.nodes[:, 2] < -0.007]
    assert hub[:, 2].min() == pytest.approx(-0.021)
    assert np.hypot(hub[:, 0], hub[:, 1]).max() == pytest.approx(0.01, rel=1e-3)

    wrong = load_case(
        tmp_path / "b.toml", {"materials.fixed_solid": tmp_path / "cad/port_pipe.step"}
    )
    with pytest.raises(InputError, match=r"materials.fixed_solid: .*port_pipe.step.* no wrap"):
        mesh_scroll(SCROLL, 0, wrong.materials, SIZE)
