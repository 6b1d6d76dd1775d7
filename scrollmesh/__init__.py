"""Moving hexahedral meshes and simulation for scroll compressors and expanders.

The names here are the public API. All of it is in SI units, with angles in radians.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from scrollmesh._version import __version__ as __version__
from scrollmesh.errors import InputError as InputError
from scrollmesh.errors import JobError as JobError
from scrollmesh.errors import ScrollmeshError as ScrollmeshError

if TYPE_CHECKING:
    from scrollmesh.case import Case as Case
    from scrollmesh.case import example_names as example_names
    from scrollmesh.case import load_case as load_case
    from scrollmesh.case import load_example as load_example
    from scrollmesh.case.expressor_file import load_expressor as load_expressor
    from scrollmesh.case.operating_points.table import load_points as load_points
    from scrollmesh.case.saving import save_case as save_case
    from scrollmesh.case.saving import write_example as write_example
    from scrollmesh.chamber.solving import solve_chamber as solve_chamber
    from scrollmesh.exporters.mesh_files import write_mesh as write_mesh
    from scrollmesh.exporters.solids.export import write_solids as write_solids
    from scrollmesh.geometry.description import describe_geometry as describe_geometry
    from scrollmesh.geometry.description import write_points as write_points
    from scrollmesh.meshgen.meshing import build_mesh as build_mesh
    from scrollmesh.meshgen.meshing import measure_quality as measure_quality
    from scrollmesh.reports.chamber.report import write_chamber_report as write_chamber_report
    from scrollmesh.reports.comparison.report import (
        write_comparison_report as write_comparison_report,
    )
    from scrollmesh.reports.coupling.report import write_coupling_report as write_coupling_report
    from scrollmesh.reports.drawing.gaps import write_gap_plot as write_gap_plot
    from scrollmesh.reports.drawing.sheet import write_drawing as write_drawing
    from scrollmesh.reports.quality.report import write_quality_report as write_quality_report
    from scrollmesh.reports.studies.calibration import (
        write_calibration_report as write_calibration_report,
    )
    from scrollmesh.reports.studies.clearance import (
        write_clearance_report as write_clearance_report,
    )
    from scrollmesh.reports.studies.expressor import (
        write_expressor_report as write_expressor_report,
    )
    from scrollmesh.reports.studies.generator import (
        write_generator_report as write_generator_report,
    )
    from scrollmesh.reports.studies.performance_map import write_map_report as write_map_report
    from scrollmesh.reports.studies.rating import write_rating_report as write_rating_report
    from scrollmesh.reports.studies.running import write_running_report as write_running_report
    from scrollmesh.reports.studies.wrap_length import write_wrap_report as write_wrap_report
    from scrollmesh.solver_coupling.comparison.compare import compare_run as compare_run
    from scrollmesh.solver_coupling.comparison.fitting import fit_to_cfd as fit_to_cfd
    from scrollmesh.solver_coupling.solver import run_foam_case as run_foam_case
    from scrollmesh.solver_coupling.solver import write_foam_case as write_foam_case
    from scrollmesh.stress.coupling.couple import couple_scrolls as couple_scrolls
    from scrollmesh.stress.displacements import read_displacements as read_displacements
    from scrollmesh.stress.load_files import write_loads as write_loads
    from scrollmesh.stress.loads import find_loads as find_loads
    from scrollmesh.stress.offset_tables import write_offsets as write_offsets
    from scrollmesh.stress.running import running_clearances as running_clearances
    from scrollmesh.studies.calibration.clearance import recover_clearance as recover_clearance
    from scrollmesh.studies.calibration.fit import calibrate as calibrate
    from scrollmesh.studies.convergence.grid_study import study_grid as study_grid
    from scrollmesh.studies.design.generator import couple_generator as couple_generator
    from scrollmesh.studies.design.sizing import size_machine as size_machine
    from scrollmesh.studies.design.wrap_length import optimise_wrap as optimise_wrap
    from scrollmesh.studies.expressor.balance import solve_expressor as solve_expressor
    from scrollmesh.studies.maps.grids import grid_points as grid_points
    from scrollmesh.studies.maps.performance_map import map_performance as map_performance
    from scrollmesh.studies.prediction import solve_point as solve_point
    from scrollmesh.studies.rating.rate import rate_compressor as rate_compressor
    from scrollmesh.viewing.paraview import save_paraview as save_paraview
    from scrollmesh.viewing.pictures import save_animation as save_animation
    from scrollmesh.viewing.pictures import save_screenshot as save_screenshot
    from scrollmesh.viewing.scene import Scene as Scene
    from scrollmesh.viewing.view import View as View
    from scrollmesh.viewing.window import open_window as open_window

# Imported on first use, so that `--help` does not wait for numba or VTK.
_MODULES = {
    "Case": "case",
    "example_names": "case",
    "load_case": "case",
    "load_example": "case",
    "write_example": "case.saving",
    "describe_geometry": "geometry.description",
    "write_points": "geometry.description",
    "write_drawing": "reports.drawing.sheet",
    "write_gap_plot": "reports.drawing.gaps",
    "build_mesh": "meshgen.meshing",
    "measure_quality": "meshgen.meshing",
    "write_mesh": "exporters.mesh_files",
    "write_solids": "exporters.solids.export",
    "solve_chamber": "chamber.solving",
    "write_chamber_report": "reports.chamber.report",
    "write_foam_case": "solver_coupling.solver",
    "save_case": "case.saving",
    "run_foam_case": "solver_coupling.solver",
    "compare_run": "solver_coupling.comparison.compare",
    "fit_to_cfd": "solver_coupling.comparison.fitting",
    "study_grid": "studies.convergence.grid_study",
    "write_comparison_report": "reports.comparison.report",
    "write_quality_report": "reports.quality.report",
    "save_paraview": "viewing.paraview",
    "save_animation": "viewing.pictures",
    "save_screenshot": "viewing.pictures",
    "Scene": "viewing.scene",
    "View": "viewing.view",
    "open_window": "viewing.window",
    "solve_point": "studies.prediction",
    "load_points": "case.operating_points.table",
    "grid_points": "studies.maps.grids",
    "map_performance": "studies.maps.performance_map",
    "write_map_report": "reports.studies.performance_map",
    "calibrate": "studies.calibration.fit",
    "write_calibration_report": "reports.studies.calibration",
    "recover_clearance": "studies.calibration.clearance",
    "write_clearance_report": "reports.studies.clearance",
    "rate_compressor": "studies.rating.rate",
    "write_rating_report": "reports.studies.rating",
    "couple_generator": "studies.design.generator",
    "write_generator_report": "reports.studies.generator",
    "optimise_wrap": "studies.design.wrap_length",
    "write_wrap_report": "reports.studies.wrap_length",
    "size_machine": "studies.design.sizing",
    "load_expressor": "case.expressor_file",
    "solve_expressor": "studies.expressor.balance",
    "write_expressor_report": "reports.studies.expressor",
    "running_clearances": "stress.running",
    "write_running_report": "reports.studies.running",
    "write_offsets": "stress.offset_tables",
    "find_loads": "stress.loads",
    "write_loads": "stress.load_files",
    "read_displacements": "stress.displacements",
    "couple_scrolls": "stress.coupling.couple",
    "write_coupling_report": "reports.coupling.report",
}

if not TYPE_CHECKING:
    __all__ = ["InputError", "JobError", "ScrollmeshError", "__version__"]
    __all__ += list(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
