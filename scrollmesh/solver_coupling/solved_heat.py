"""The heat through a run's flanks and plates, at its written times."""

from dataclasses import dataclass

from scrollmesh._support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class WallSample:
    """The chambers' walls at one written time. Each array has a value for each face.

    Attributes:
        chambers: The column of the chamber that it bounds, as in `Snapshots`.
        surfaces: The place of its surface in `WALL_FACES`.
        headings: Its wrap angle as [walls] counts it, in rad.
        areas: In m².
        wall_temperature: In K.
        gas_temperature: Its chamber's mean by mass, in K.
        flux: Into the gas, in W/m².
    """

    chambers: Ints
    surfaces: Ints
    headings: Floats
    areas: Floats
    wall_temperature: Floats
    gas_temperature: Floats
    flux: Floats


@dataclass(frozen=True, eq=False)
class SolvedHeat:
    """The heat into the CFD's gas at the written times, with a row for each.

    Attributes:
        times: In s. A written time that lacks its heat flux is left out.
        angles: Crank angles, in rad.
        samples: The faces of the flanks and the plates.
        chambers: What each chamber takes in, in W. NaN where it does not exist.
        tip_gaps: What resolved tip gaps take in through the plates' patches, in W.
        face_error: The largest difference between the faces' sum and the monitors, as a share of
            all the heat that then flows either way.
    """

    times: Floats
    angles: Floats
    samples: tuple[WallSample, ...]
    chambers: Floats
    tip_gaps: Floats
    face_error: float
