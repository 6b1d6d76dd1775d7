"""What an export costs in disk and memory, and the meshes that it refuses."""

import tracemalloc

import pytest

from scrollmesh import InputError, JobError, build_mesh, load_example, write_mesh
from scrollmesh.exporters.formats.choice import find_writer

pytestmark = pytest.mark.usefixtures("mesh_each_case_once")


@pytest.mark.parametrize("name", ["vtu", "gmsh", "xdmf", "fluent", "cgns", "plot3d"])
def test_the_room_needed_is_foreseen(name, tmp_path):
    case = load_example("air-expander")
    write_mesh(case, tmp_path / "out", mesh_format=name, angle=0)
    size = sum(path.stat().st_size for path in (tmp_path / "out").iterdir())
    assert find_writer(name)(build_mesh(case)).size() == pytest.approx(size, rel=0.15)


@pytest.mark.parametrize(("name", "compact"), [("vtu", False), ("xdmf", False), ("cgns", True)])
def test_memory_does_not_grow_with_the_steps(name, compact, tmp_path):
    peaks = []
    # Each case twice, as its first export fills the mesh's caches.
    for run, step in enumerate(("120 deg", "120 deg", "20 deg", "20 deg")):
        case = load_example("air-expander", {"mesh.step": step})
        # The first plane finds the centre's motion, whose memory would hide the export's.
        build_mesh(case).plane(0)
        tracemalloc.start()
        write_mesh(
            case, tmp_path / str(run), mesh_format=name, compact=compact, binary_points=compact
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[3] < 1.2 * peaks[1]


@pytest.mark.parametrize(("name", "compact"), [("xdmf", False), ("fluent", False), ("cgns", True)])
def test_inverted_cells_are_not_exported(name, compact, tmp_path):
    case = load_example("thin-wall-compressor", {"mesh.along": 16, "mesh.step": "10 deg"})
    with pytest.raises(JobError, match="inverted at crank angle"):
        write_mesh(case, tmp_path / "out", mesh_format=name, compact=compact)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "roomy"), [("plot3d", "gmsh"), ("vtu", "cgns")])
def test_a_mesh_beyond_a_formats_32_bits_is_refused(name, roomy, tmp_path):
    counts = {"mesh.along": 16_000, "mesh.across": 2, "mesh.axial": 3000}
    with pytest.raises(InputError, match=rf"{name} counts in 32 bits.* has 144,.*{roomy}"):
        write_mesh(
            load_example("air-expander", counts), tmp_path / "out", mesh_format=name, angle=0
        )
    assert not list(tmp_path.iterdir())
