"""Finds CalculiX, writes its input, runs it, and reads its results.

Arguments and results are in SI. The files are in mm, N, MPa, tonnes, mW and K.
"""

import hashlib
import os
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh._support.results.remembered import remembered
from scrollmesh._support.results.staging import staged_file
from scrollmesh.case.model.materials import Material
from scrollmesh.errors import JobError
from scrollmesh.stress.elements.tetrahedra import Tetrahedra

_MM = 1e-3
VARIABLE = "SCROLLMESH_CCX"
# The node, the axis and the factor of each term of a sum of displacements that is held at 0. The
# first term's displacement may be in no other sum.
Constraint = Sequence[tuple[int, int, float]]


def find_calculix() -> str:
    """Return the path of CalculiX's solver, or raise a JobError that says how to install it."""
    if given := os.environ.get(VARIABLE):
        if found := shutil.which(given):
            return str(Path(found).absolute())
        raise JobError(f"{VARIABLE} is {given}, which is no program. Set it to CalculiX's ccx.")
    if found := shutil.which("ccx"):
        return str(Path(found).absolute())
    raise JobError(
        "This needs CalculiX, and its solver `ccx` is not on the PATH. Install it with "
        "`apt install calculix-ccx` on Debian or Ubuntu, or `conda install -c conda-forge "
        f"calculix`. If yours has another name, set {VARIABLE} to its path."
    )


@dataclass(frozen=True, eq=False)
class LoadStep:
    """The loads of one static solve. Each may be left out.

    Attributes:
        temperatures: Of each node, in K.
        forces: On each node, in N: (node, axis).
        acceleration: The body force on each kilogram, as x, y and z in m/s².
    """

    temperatures: Floats | None = None
    forces: Floats | None = None
    acceleration: Floats | None = None


@dataclass(frozen=True, eq=False)
class Calculix:
    """CalculiX's model of one solid, which is free of strain at `cold` K.

    The last input of each kind of job stays in `folder`, under `name` and that kind. So does each
    job's result, and the same job is never run twice. A job takes one core, so that its result is
    always the same.
    """

    mesh: Tetrahedra
    material: Material
    cold: float
    folder: Path
    name: str

    def temperatures(self, films: Floats, sinks: Floats, fluxes: Floats) -> Floats:
        """Solve for each node's steady temperature, in K.

        The arguments have a value for each side of the mesh's skin. The heat flux into the metal
        there is film·(sink − T) + flux, in W/m².
        """
        skin = self.mesh.skin
        sides = [f"{e + 1},{{}}{n + 1}" for e, n in zip(skin.elements, skin.numbers, strict=True)]
        lines = ["*STEP", "*HEAT TRANSFER,STEADY STATE", "*FILM"]
        lines += [
            f"{sides[k].format('F')},{sinks[k]:.9g},{films[k] * _MM:.9g}"
            for k in np.flatnonzero(films > 0)
        ]
        lines += ["*DFLUX"]
        lines += [f"{sides[k].format('S')},{fluxes[k] * _MM:.9g}" for k in np.flatnonzero(fluxes)]
        lines += ["*NODE PRINT,NSET=ALL", "NT", "*END STEP"]
        return self._run("heat", lines, (1, 1))[0, :, 0]

    def displacements(
        self, held: Iterable[Constraint], steps: Sequence[LoadStep], job: str
    ) -> Floats:
        """Solve each of the `steps` by itself. The result is (step, node, axis), in m."""
        lines = ["*EQUATION"]
        for terms in held:
            lines.append(str(len(terms)))
            lines += [f"{node + 1},{axis + 1},{factor:.10g}" for node, axis, factor in terms]
        for step in steps:
            lines += ["*STEP", "*STATIC", *self._loads(step)]
            lines += ["*NODE PRINT,NSET=ALL", "U", "*END STEP"]
        return self._run(job, lines, (len(steps), 3)) * _MM

    def _loads(self, step: LoadStep) -> list[str]:
        """The lines that take away the loads of the step before, and apply this one's."""
        lines = ["*TEMPERATURE", f"ALL,{self.cold:.9g}"]
        if step.temperatures is not None:
            lines[1:] = [f"{k},{value:.9g}" for k, value in enumerate(step.temperatures, 1)]
        lines.append("*CLOAD,OP=NEW")
        if (forces := step.forces) is not None:
            lines += [f"{k + 1},{a + 1},{forces[k, a]:.9g}" for k, a in np.argwhere(forces)]
        lines.append("*DLOAD,OP=NEW")
        if step.acceleration is not None:
            size = np.linalg.norm(step.acceleration)
            direction = ",".join(f"{part:.9f}" for part in step.acceleration / size)
            lines.append(f"SOLID,GRAV,{size / _MM:.9g},{direction}")
        return lines

    @cached_property
    def _model(self) -> str:
        """The lines that give the mesh and the material."""
        nodes, metal = (self.mesh.nodes / _MM).tolist(), self.material
        assert metal.modulus is not None
        assert metal.density is not None
        cells = (self.mesh.cells + 1).tolist()
        lines = [
            "*NODE,NSET=ALL",
            *(f"{k},{x:.10g},{y:.10g},{z:.10g}" for k, (x, y, z) in enumerate(nodes, 1)),
            "*ELEMENT,TYPE=C3D10,ELSET=SOLID",
            *(",".join(map(str, [k, *cell])) for k, cell in enumerate(cells, 1)),
            "*MATERIAL,NAME=METAL",
            *("*ELASTIC", f"{metal.modulus / 1e6:.9g},{metal.poisson_ratio:.9g}"),
            *(f"*EXPANSION,ZERO={self.cold:.9g}", f"{metal.expansion:.9g}"),
            *("*CONDUCTIVITY", f"{metal.conductivity:.9g}"),
            *("*DENSITY", f"{metal.density / 1e12:.9g}"),
            "*SOLID SECTION,ELSET=SOLID,MATERIAL=METAL",
            *("*INITIAL CONDITIONS,TYPE=TEMPERATURE", f"ALL,{self.cold:.9g}"),
        ]
        return "\n".join(lines)

    def _run(self, job: str, lines: list[str], shape: tuple[int, int]) -> Floats:
        """Run a job, and read what it prints as (step, node, column). `shape` has those counts."""
        text, kept = "\n".join([self._model, *lines, ""]), self.folder / f"{self.name}_{job}.inp"
        digest = hashlib.sha256(text.encode()).hexdigest()[:16]
        path = self.folder / "results" / f"{kept.stem}-{digest}.npz"
        return remembered(path, lambda: {"values": self._solve(text, kept, shape)})["values"]

    def _solve(self, text: str, kept: Path, shape: tuple[int, int]) -> Floats:
        """Do the work of `_run`, for the input `text`. A copy of that is `kept` for the user."""
        with staged_file(kept, force=True) as draft:
            draft.write_text(text, encoding="ascii")
        threads = {
            key: "1" for key in os.environ if key.startswith(("CCX_NPROC", "NUMBER_OF_CPUS"))
        }
        # A solver that has outlived a killed command must not share its files with this one.
        with TemporaryDirectory() as scratch:
            Path(scratch, "job.inp").write_text(text, encoding="ascii")
            done = subprocess.run(
                [find_calculix(), "job"],
                cwd=scratch,
                env=os.environ | threads | {"OMP_NUM_THREADS": "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                check=False,
            )
            output, printed = done.stdout.decode(errors="replace"), Path(scratch, "job.dat")
            rows = printed.read_bytes().splitlines() if printed.is_file() else []
        rows = [row for row in rows if row.lstrip()[:1].isdigit()]
        if done.returncode or "*ERROR" in output or len(rows) != shape[0] * len(self.mesh.nodes):
            said = " ".join(output[output.find("*ERROR") :].split()[:30]) * ("*ERROR" in output)
            raise JobError(
                f"CalculiX failed on {kept}: {said or f'exit status {done.returncode}'}. Run the "
                "command again to resume, or try another --size."
            )
        values = np.array([_numbers(row) for row in rows]).reshape(shape[0], -1, shape[1])
        if not np.isfinite(values).all():
            raise JobError(f"CalculiX gave values that are not numbers, for {kept}.")
        return values


def _numbers(row: bytes) -> list[float]:
    """Read the values after a node's number. Fortran drops the E of an exponent below −99."""
    return [
        0.0 if word[-4:-3] == b"-" and b"E" not in word else float(word) for word in row.split()[1:]
    ]
