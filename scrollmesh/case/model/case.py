"""A case: everything that one file says, in SI units. Field names are the file's tables."""

from dataclasses import dataclass, field

from scrollmesh.case.model.cfd_settings import CfdSettings
from scrollmesh.case.model.chamber_settings import ChamberSettings
from scrollmesh.case.model.dimensions import Housing, Machine, PointMachine, Port
from scrollmesh.case.model.mesh_settings import MeshSettings
from scrollmesh.case.model.study_settings import Generator, SemiEmpiricalSettings, StudySettings
from scrollmesh.errors import InputError
from scrollmesh.fluids.duty import Operation


@dataclass(frozen=True)
class Case:
    """A machine, what it is asked to do, and how to mesh and model it."""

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

    def require_operation(self) -> Operation:
        """The operating point, for the jobs that cannot do without one."""
        if self.operation is None:
            raise InputError(
                f"{self.name}: this needs an operating point. Add an [operation] table with mode, "
                "fluid, speed, inlet_pressure, inlet_temperature and outlet_pressure."
            )
        return self.operation
