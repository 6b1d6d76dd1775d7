"""What a flow solver asks of a grid, beyond its geometry.

The numbers are stated here alone, each with the trouble that it prevents. Every mesh is built to
them, whatever its format, so a mesh file has the same cells as an OpenFOAM case with resolved tips.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SolverNeeds:
    """The limits that a solver sets on the cells in and beside the tip gaps.

    A *lining* is the channel's thin layer on a plate, which meets a resolved tip gap. A *film* is
    one layer of cells that stands for a tip gap. It has a *middle*, and a *collar* round that.

    Attributes:
        lining_growth: The most that the channel's layers grow, one to the next, from a lining.
        pipe_over_lining: The length of a pipe's first layer over a lining, in layers of the lining.
        pipe_growth: The most that the pipe's layers grow from that one, up to their usual length.
        tip_turning: The most turning between the rows of a resolved tip gap, in rad.
        film_in_mean_gaps: A film's thickness, over the mean gap that it stands for.
        film_in_greatest_gaps: Its least thickness, over the greatest gap.
        film_turning: The turning between its middle's rows, over the channel's in a pocket.
        wall_in_collars: (a, b): a wrap is a + b·n collars thick, with n cells across the middle.
        collar_beside_seal: The least and the greatest depth of a collar beside a tip seal, in
            thicknesses of the wrap.
    """

    lining_growth: float
    pipe_over_lining: float
    pipe_growth: float
    tip_turning: float
    film_in_mean_gaps: float
    film_in_greatest_gaps: float
    film_turning: float
    wall_in_collars: tuple[float, float]
    collar_beside_seal: tuple[float, float]


# As found with OpenFOAM's rhoPimpleFoam.
RHO_PIMPLE_FOAM = SolverNeeds(
    # Across one great step in size, the pressure no longer controls the gas from the port.
    lining_growth=6.0,
    # A longer layer chokes the faces that the hole covers in part. A shorter one loses mass there.
    pipe_over_lining=100.0,
    pipe_growth=6.0,
    # Just over 9°. The mass that is lost at a gap's rim grows fast with this turning. It was 0.5 %
    # of the flow on a coarse channel's own rows, and is under 0.2 % with this limit.
    tip_turning=0.158,
    # A thicker film stores gas, which then passes the contacts with it. In a thinner one, the false
    # resistance where it joins the channel counts for more.
    film_in_mean_gaps=6.0,
    film_in_greatest_gaps=3.0,
    # No reason is recorded for this value.
    film_turning=0.5,
    # About a quarter of the wall. The interface loses a little mass if the collar is shallower,
    # since it then feels the contacts. It gains a little if the collar's cells are much wider than
    # the middle's.
    wall_in_collars=(3.2, 0.2),
    # Within this range, the collar is the strip of bare tip beside the seal.
    collar_beside_seal=(0.1, 0.4),
)
