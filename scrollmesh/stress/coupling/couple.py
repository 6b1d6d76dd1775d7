"""Repeats the gas's solve and the metal's until the gaps and the wall temperatures settle."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from scrollmesh._support.progress import Progress
from scrollmesh.case import Case
from scrollmesh.case.model.materials import Materials
from scrollmesh.case.model.walls import WALL_FACES
from scrollmesh.chamber.model import Model
from scrollmesh.chamber.solving import build_model
from scrollmesh.errors import InputError
from scrollmesh.exporters.solids.parts import plate_size
from scrollmesh.geometry.bounds import MM, bound
from scrollmesh.geometry.scroll import Scroll
from scrollmesh.solver_coupling.comparison.compare import Comparison, compare_solved
from scrollmesh.solver_coupling.gas import solver_gas
from scrollmesh.solver_coupling.solver import check_can_solve
from scrollmesh.stress.coupling.cell_loads import WettedFaces
from scrollmesh.stress.coupling.cfd_side import CfdRunner, find_correction, is_alike
from scrollmesh.stress.coupling.conclusion import Outcome, conclude
from scrollmesh.stress.coupling.gas_side import Correction, GasSide
from scrollmesh.stress.coupling.metal_side import MetalSide, side_by_side
from scrollmesh.stress.coupling.readings import Reader
from scrollmesh.stress.coupling.result import Coupling, CouplingPass
from scrollmesh.stress.coupling.state import Mixer, State, is_settled
from scrollmesh.stress.coupling.work_folder import WorkFolder
from scrollmesh.stress.elements.calculix import find_calculix
from scrollmesh.stress.elements.meshing import mesh_scroll
from scrollmesh.stress.elements.tetrahedra import Tetrahedra
from scrollmesh.stress.running import require_materials
from scrollmesh.stress.surfaces import thinnest

_MOST_PASSES, _MOST_CFD_PASSES = 20, 8
# By default an element is this share of the wraps' reach, but at most so many walls thick.
_ELEMENT_SHARE, _ELEMENT_WALLS = 1 / 7, 2.5


def couple_scrolls(
    case: Case,
    folder: str | os.PathLike[str],
    *,
    cfd: bool = False,
    size: float | None = None,
    angles: int = 12,
    cores: int | None = None,
    openfoam: str | os.PathLike[str] | None = None,
    force: bool = False,
    progress: Progress | None = None,
    notify: Callable[[str], None] | None = None,
) -> Coupling:
    """Find the running gaps and wall temperatures, by solving the gas and the metal in turn.

    CalculiX solves both scrolls for the cycle's mean heat, and for the pressure at each of
    `angles`. The passes end once they move no gap by 0.2 µm and no wall by 0.2 K. Called again with
    the same case and folder, it goes on where it stopped. `write_coupling_report` adds the report.

    Args:
        case: The machine, with [operation] and [materials]. Its gaps are the cold ones.
        folder: Where to work, and to write the running case as running.toml.
        cfd: Whether to go on with the CFD's gas, once the chamber model's has settled.
        size: Of a finite element, in m. By default a seventh of the wraps' radius, or less.
        angles: How many even crank angles the pressure is solved at, from 4 to 72.
        cores: With two, the scrolls are solved side by side, which is the default. It is also the
            number of the CFD's ranks, by default 1.
        openfoam: The installation to use, as for `run_foam_case`.
        force: Start again, and replace all that is in `folder`.
        progress: Called with the degrees of crank angle done and to do, in each CFD run.
        notify: Called with a message on each step.

    Returns:
        The running machine, and the relief that makes its gaps even. Wraps that would touch are no
        error here, but have no performance.

    Raises:
        InputError: The case has no materials, a STEP file does not match its wrap, an argument is
            out of range, or the folder holds something else.
        JobError: CalculiX or OpenFOAM was not found or failed, or the gas has no periodic state.
    """
    materials, notify = _check(case, angles, cores), notify or (lambda _: None)
    scroll = (cold := build_model(replace(case, walls=None))).scroll
    work = WorkFolder(Path(folder), case, _element_size(scroll, size), angles)
    find_calculix()
    if cfd:
        _check_cfd(case, work.path, cores, openfoam)
    threads, resumes = cores or min(os.cpu_count() or 1, 2), work.resumes(force=force)
    notify(f"Resuming in {work.path}." if resumes else "Meshing the scrolls.")

    def mesh(number: int) -> Tetrahedra:
        make = partial(mesh_scroll, scroll, number, materials, work.size)
        return work.mesh(number, make) if resumes else make()

    # All that can refuse the input comes before `force` removes anything.
    meshes = side_by_side(mesh, threads)
    loop = _Loop(work, cold, meshes, threads, notify)
    if not resumes:
        work.begin(force=force)
    with work.locked():
        for number, made in enumerate(meshes):
            work.mesh(number, partial(lambda made: made, made))
        outcome, comparison = loop.settle(loop.cold_state(), None), None
        if cfd and outcome.settled and not outcome.touches(scroll):
            outcome, comparison = loop.settle_cfd(
                outcome, CfdRunner(cores, openfoam, progress, notify)
            )
        return conclude(work, scroll, outcome, tuple(loop.history), comparison, wanted_cfd=cfd)


class _Loop:
    """The passes of one job. `history` lists those that are done."""

    def __init__(
        self,
        work: WorkFolder,
        cold: Model,
        meshes: list[Tetrahedra],
        threads: int,
        notify: Callable[[str], None],
    ) -> None:
        case, materials, scroll = work.case, work.case.materials, cold.scroll
        assert materials is not None
        self._work, self._scroll, self._threads, self._notify = work, scroll, threads, notify
        radius = plate_size(scroll, materials.plate_thickness)[0]
        self._faces = WettedFaces(scroll, radius, case.require_operation().low_pressure)
        self._metal = MetalSide(case, scroll, self._faces, meshes, work.calculix)
        self._gas = GasSide(case, cold, self._faces, work.angles)
        self._reader = Reader(scroll, materials, self._metal.bodies, work.angles)
        self.history: list[CouplingPass] = []

    def cold_state(self) -> State:
        """Make the first guess: the cold gaps, and walls of one temperature."""
        headings, level = self._reader.headings, self._gas.cold.ends.inlet.temperature
        walls = np.full((len(WALL_FACES), len(headings)), level)
        return State(headings, np.zeros((4, len(headings))), walls, level)

    def settle(self, state: State, correction: Correction | None) -> Outcome:
        """Solve the chamber model and the metal in turn, from this first guess, until they agree.

        With a `correction` from the CFD, the passes are not listed in the history.
        """
        mixer = Mixer()
        for count in range(1, _MOST_PASSES + 1):
            gas = self._gas.solve(state, correction)
            level = gas.state.level if self._gas.cold.has_walls else None
            metal = self._metal.solve(gas.loads, level, gas.performance.speed, self._threads)
            growth, least = self._reader.growth(metal.solved)
            found = State.of(growth, self._reader.wall_temperatures(metal.solved), gas.state.level)
            state = mixer.guess(gas.state, found)
            # Where the passes close in slowly, the next guess is further off than this answer.
            ahead = state.warmer(found.level - state.level)
            gap, wall = np.max([gas.state.change_to(each) for each in (found, ahead)], axis=0)
            done = CouplingPass(
                "chamber", gas.performance.mass_flow, float(gap) + metal.doubt, float(wall)
            )
            self._note(
                f"Pass {count}" if correction is None else f"  Corrected model, pass {count}", done
            )
            if correction is None:
                self.history.append(done)
            if settled := is_settled(done.gap_change, done.temperature_change):
                break
        housing = self._reader.housing_temperature(metal.solved)
        bodies = self._metal.bodies
        return Outcome(settled, gas.state, gas, metal, bodies, growth, least, housing)

    def settle_cfd(self, outcome: Outcome, runner: CfdRunner) -> tuple[Outcome, Comparison]:
        """Solve the CFD for an `outcome` and correct the model by it, until nothing moves."""
        run, mixer, guess = None, Mixer(), outcome.state
        for count in range(1, _MOST_CFD_PASSES + 1):
            given, folder = guess, self._work.cfd(count)
            self._notify(f"CFD pass {count}, in {folder}:")
            running = given.running_case(self._work.case, self._scroll)
            run = runner.solve(running, folder, run)
            comparison = compare_solved(run)
            outcome = self.settle(given, find_correction(run, self._faces, self._work.angles))
            done = CouplingPass("cfd", comparison.cfd.mass_flow, *given.change_to(outcome.state))
            self._note(f"CFD pass {count}", done)
            self.history.append(done)
            if not is_alike(run.case, running):
                # It is from an earlier job. Its correction helps, but it cannot confirm this state.
                self._notify(f"{folder} has other gaps or walls, so it gives only a first guess.")
                guess = outcome.state
            elif is_settled(done.gap_change, done.temperature_change):
                # The running case is the one that the CFD solved.
                settled = outcome.settled and comparison.periodic
                return replace(outcome, state=given, settled=settled), comparison
            else:
                guess = mixer.guess(given, outcome.state)
            if outcome.touches(self._scroll):
                break
        return replace(outcome, settled=False), comparison

    def _note(self, name: str, done: CouplingPass) -> None:
        """Report a pass under this `name`."""
        self._notify(
            f"{name}: the gaps moved by up to {done.gap_change / 1e-6:.2f} µm, and the walls by "
            f"{done.temperature_change:.2f} K."
        )


def _check(case: Case, angles: int, cores: int | None) -> Materials:
    """Refuse arguments that are out of range, and return the case's materials."""
    if not 4 <= angles <= 72:
        raise InputError(f"--angles: {angles} is out of range. Give from 4 to 72.")
    if cores is not None and cores < 1:
        raise InputError("--cores must be 1 or more.")
    return require_materials(case)


def _check_cfd(
    case: Case, folder: Path, cores: int | None, openfoam: str | os.PathLike[str] | None
) -> None:
    """Refuse a case whose running gaps and walls the CFD could not solve here."""
    if case.mesh.layout != "machine":
        raise InputError('mesh.layout: --cfd needs the whole machine. Set it to "machine".')
    if not case.has_film:
        raise InputError(
            "--cfd: running tip gaps are uneven, and only a film can follow them. Set "
            'cfd.tip_model = "film", with no mesh.tip_layers and no k-epsilon.'
        )
    if case.chamber.heat_transfer == "none":
        raise InputError(
            'chamber.heat_transfer: --cfd has heated walls, so it cannot be "none". Leave it out.'
        )
    solver_gas(case.require_operation())
    check_can_solve(case, folder, cores, openfoam)


def _element_size(scroll: Scroll, size: float | None) -> float:
    """Choose the size of an element in m, or refuse a given one that is out of range."""
    usual = min(_ELEMENT_SHARE * scroll.reach, _ELEMENT_WALLS * thinnest(scroll))
    if size is None:
        return float(f"{usual:.2g}")
    if not usual / 4 <= size <= 3 * usual:
        is_large = size > usual
        limit = bound(3 * usual if is_large else usual / 4, MM, upper=is_large)
        raise InputError(f"--size does not suit these scrolls. Make it {limit}.")
    return size
