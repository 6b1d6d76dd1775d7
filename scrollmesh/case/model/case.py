"""A case: everything that one file says, in SI units. Field names are the file's tables."""

from dataclasses import dataclass, field

from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.case.model.clearances import TIP_OFFSETS
from scrollmesh.case.model.compressor_parts import Bypass, Motor, VapourInjection
from scrollmesh.case.model.dimensions import Housing, Machine, PointMachine, Port
from scrollmesh.case.model.gas_path import Plenum, Recess
from scrollmesh.case.model.materials import Materials
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.case.model.study_settings import Generator, SemiEmpiricalSettings, StudySettings
from scrollmesh.case.model.walls import WallTemperatures
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation


@dataclass(frozen=True)
class Case:
    """A machine, what it is asked to do, and how to mesh and model it.

    Each attribute but `name` is a table of the case file, in SI units with angles in radians.
    `load_case` and `load_example` check the values. The constructor does not.

    Attributes:
        machine: The wraps, from dimensions or from a table of points.
        port: The high-pressure port in the fixed plate, and its pipe.
        operation: The fluid and the duty. Geometry and meshing do not need it.
        mesh: The grid's layout, counts and spacing.
        chamber: The chamber model's settings.
        cfd: The OpenFOAM case's settings.
        housing: The cylinder round the wraps. With None, the machine ends at the wraps' ends.
        study: Which model the studies use.
        semi_empirical: The semi-empirical model's settings.
        generator: The generator on an expander's shaft, if there is one.
        name: For titles and messages: the file's stem. Comparisons of cases ignore it.
        bypass: Holes that let the pockets out early, if there are any.
        vapour_injection: Holes that feed the pockets with the working fluid, if there are any.
        motor: A compressor's motor and hermetic shell, or an expander's generator, or None.
        materials: What the scrolls are made of. With None, heat leaves the gaps as they are.
        discharge: The plenum and the line on the high-pressure side, in either mode, or None.
        suction: The same on the low-pressure side.
        recess: A dummy port in the orbiting plate, or None.
        walls: Temperatures that vary along the walls, for both models, or None.
    """

    machine: Machine | PointMachine
    port: Port
    operation: Operation | None = None
    mesh: MeshSettings = field(default_factory=MeshSettings)
    chamber: ChamberSettings = field(default_factory=ChamberSettings)
    cfd: CfdSettings = field(default_factory=CfdSettings)
    housing: Housing | None = None
    study: StudySettings = field(default_factory=StudySettings)
    semi_empirical: SemiEmpiricalSettings = field(default_factory=SemiEmpiricalSettings)
    generator: Generator | None = None
    name: str = field(default="case", compare=False)
    # New tables go last, as released programs may give the others by position.
    bypass: Bypass | None = None
    vapour_injection: VapourInjection | None = None
    motor: Motor | None = None
    materials: Materials | None = None
    discharge: Plenum | None = None
    suction: Plenum | None = None
    recess: Recess | None = None
    walls: WallTemperatures | None = None

    @property
    def cfd_is_heated(self) -> bool:
        """Whether the CFD's walls pass heat, at `cfd.wall_temperature` or at those of `walls`."""
        return self.cfd.wall_temperature is not None or self.walls is not None

    @property
    def has_film(self) -> bool:
        """Whether the settings make the CFD model a tip gap as a film: one layer of cells.

        It is False where they resolve the gap in layers. It does not say whether there is a gap.
        """
        # k-ε needs a bound on the eddy viscosity, which would also cut a film's friction.
        is_possible = self.mesh.tip_layers is None and self.cfd.turbulence != "k-epsilon"
        return self.cfd.tip_model == "film" and is_possible

    @property
    def cfd_has_tip_gaps(self) -> bool:
        """Whether the CFD's mesh has gas over the tips. With a film, tip offsets count too."""
        offsets = self.machine.offsets
        tables = (
            [offsets.table(face)[1] for face in TIP_OFFSETS] if offsets and self.has_film else []
        )
        return self.machine.tip_gap + max(map(max, tables), default=0.0) > 0

    def require_operation(self) -> Operation:
        """Get the operating point, for the jobs that cannot do without one.

        Returns:
            `operation`.

        Raises:
            InputError: The case has none.
        """
        if self.operation is None:
            raise InputError(
                f"{self.name}: this needs an operating point. Add an [operation] table with mode, "
                "fluid, speed, inlet_pressure, inlet_temperature and outlet_pressure."
            )
        return self.operation
