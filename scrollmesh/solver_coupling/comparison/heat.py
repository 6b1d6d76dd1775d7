"""The walls' heat in both models: for each chamber, and along the wraps."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scrollmesh._support.arrays import Floats
from scrollmesh.chamber.results.traces import Traces
from scrollmesh.chamber.solver.pocket_pair import PairTraces
from scrollmesh.geometry.checks.machine import case_scroll
from scrollmesh.solver_coupling.comparison.film_coefficients import WrapFilms, wrap_films
from scrollmesh.solver_coupling.reduction.pocket_run import SIDES
from scrollmesh.solver_coupling.solved_heat import SolvedHeat, WallSample
from scrollmesh.solver_coupling.solved_run import SolvedRun

# In K. The mean of the mesh's walls differs from the model's by some tenths of this.
_SMALL_DIFFERENCE = 2.0


@dataclass(frozen=True, eq=False)
class HeatComparison:
    """What the flanks, the plates and any housing give the gas, in both models.

    Attributes:
        chambers: The name of each column. "plenum" is the gas round the wraps.
        times: The written times, in s.
        angles: Their crank angles, in rad.
        cfd: The CFD's heat into each chamber, in W: (time, chamber). NaN where it does not exist.
        chamber: The chamber model's.
        cfd_films: The CFD's heat transfer along the wraps.
        chamber_films: The chamber model's, on the same faces at the same times.
        face_error: The largest difference between the sum over the CFD's faces and its monitors,
            as a share of all the heat that then flows either way.
    """

    chambers: tuple[str, ...]
    times: Floats
    angles: Floats
    cfd: Floats
    chamber: Floats
    cfd_films: WrapFilms
    chamber_films: WrapFilms
    face_error: float

    @property
    def chamber_means(self) -> dict[str, dict[str, float]]:
        """The mean heat into each chamber that has any, in "cfd" and in "chamber", in W.

        A chamber counts as 0 while it does not exist, so the means add up to the whole.
        """
        heats = {"cfd": np.nan_to_num(self.cfd), "chamber": np.nan_to_num(self.chamber)}
        return {
            name: {key: float(heat[:, k].mean()) for key, heat in heats.items()}
            for k, name in enumerate(self.chambers)
            if heats["chamber"][:, k].any() or not np.isnan(self.cfd[:, k]).all()
        }

    @property
    def film_coefficients(self) -> dict[str, dict[str, float]]:
        """The film coefficient of each whole surface, in "cfd" and in "chamber", in W/(m² K)."""
        films = {"cfd": self.cfd_films, "chamber": self.chamber_films}
        return {
            name: {key: float(each.overall[k]) for key, each in films.items()}
            for k, name in enumerate(self.cfd_films.surfaces)
        }

    def summary(self) -> dict[str, object]:
        """Give the means for each chamber and for each surface as plain values, for JSON."""
        return {
            "chambers": self.chamber_means,
            "film_coefficients": self.film_coefficients,
            "face_error": self.face_error,
        }


def compare_heat(run: SolvedRun, solved: SolvedHeat, model: Traces | PairTraces) -> HeatComparison:
    """Set the chamber model's heat beside the CFD's, at the CFD's written times."""
    heats, temperatures = (
        model.sample(solved.angles, trace) for trace in (own_heats(model), model.temperature)
    )
    scroll, beyond = case_scroll(run.case), np.zeros(heats.shape[1])
    if isinstance(model, Traces) and scroll.housing is not None:
        beyond[0] = math.pi * scroll.housing.diameter * scroll.machine.height
    modelled = spread_over_faces(solved.samples, heats, temperatures, beyond)
    write_angle = math.tau * run.schedule.write_time / run.schedule.period
    return HeatComparison(
        chambers=model.chambers if isinstance(model, Traces) else SIDES,
        times=solved.times,
        angles=solved.angles,
        cfd=solved.chambers,
        chamber=heats,
        cfd_films=wrap_films(solved.samples, write_angle),
        chamber_films=wrap_films(modelled, write_angle),
        face_error=solved.face_error,
    )


def spread_over_faces(
    samples: Sequence[WallSample], heats: Floats, temperatures: Floats, further_areas: Floats
) -> list[WallSample]:
    """Give each face its share of its chamber's heat, as one film coefficient in each would.

    q = Q/A + h·(T_face − T_walls), where Q is the chamber's heat, A its walls' area and T_walls
    their mean temperature. The coefficient h is Q/(A·ΔT). Where ΔT is too small to tell, it passes
    smoothly to the chamber's h over all times. So the result holds for any law of the model's.

    Args:
        samples: The CFD's faces at each written time.
        heats: The model's heat in W, as (time, chamber).
        temperatures: The model's gas in K, likewise.
        further_areas: Each chamber's wall that is not among the faces, in m².
    """
    count = heats.shape[1]
    areas = np.array([np.bincount(s.chambers, s.areas, count) for s in samples])
    warmths = [np.bincount(s.chambers, s.areas * s.wall_temperature, count) for s in samples]
    areas = np.where(areas > 0, areas, np.nan)
    walls, fluxes = warmths / areas, heats / (areas + further_areas)
    drops = walls - temperatures
    squares = np.nansum(areas * drops**2, axis=0)
    usual = np.nansum(areas * fluxes * drops, axis=0) / np.where(squares > 0, squares, np.inf)
    films = (fluxes * drops + usual * _SMALL_DIFFERENCE**2) / (drops**2 + _SMALL_DIFFERENCE**2)
    found = []
    for row, sample in enumerate(samples):
        own = row, sample.chambers
        flux = fluxes[own] + films[own] * (sample.wall_temperature - walls[own])
        found.append(replace(sample, gas_temperature=temperatures[own], flux=flux))
    return found


def own_heats(model: Traces | PairTraces) -> Floats:
    """Give the chamber model's heat into each chamber without that of the tip gaps, in W."""
    return model.wall_heat - model.tip_heat if isinstance(model, Traces) else model.wall_heat


def model_heat(model: Traces | PairTraces) -> Floats:
    """Sum the chamber model's heat over its chambers, at each of its own steps. It is in W."""
    return np.asarray(np.nansum(model.wall_heat, axis=1))
