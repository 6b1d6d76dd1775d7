"""The measures of a mesh's quality: their definitions, names, units and directions.

    scaled Jacobian    the least det(e₁, e₂, e₃) of the unit edges at a corner, as in VTK
    non-orthogonality  the angle between a face's normal and the line d between its cells' centres
    skewness           |m| / max(0.2·|d|, e)
    aspect ratio       max(max(Aᵢ) / min(Aᵢ), Σ Aᵢ / (6·V^(2/3)))
    minimum angle      the least between two edges at a corner, or 0 if the cell is inverted
    volume ratio       max(V / V′, V′ / V), with V′ a neighbour's volume
    volume change      max(V / V′, V′ / V) − 1, with V′ the cell's own a step earlier

m runs from where d crosses the face to its centre, and e is how far the face reaches from that
centre along m. On a boundary, d is twice the normal distance to the face. Aᵢ is the sum of the
faces' areas as projected along axis i. Non-orthogonality, skewness and aspect ratio are those of
OpenFOAM's checkMesh, and the volume ratio is the inverse of its own. A cell counts with its worst.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    """One measure of a cell's quality.

    Attributes:
        name: Its field in `Quality`.
        key: Its key in JSON.
        label: Its name in tables and plots.
        ideal: A perfect cell's value.
        unit: "deg", or empty for a pure number.
        sign: 1 if a larger value is worse, and −1 if a smaller one is.
        logarithmic: Whether plots give it a log scale.
    """

    name: str
    key: str
    label: str
    ideal: float
    unit: str = ""
    sign: int = 1
    logarithmic: bool = False

    @property
    def title(self) -> str:
        """The label with its unit."""
        return f"{self.label} [{self.unit}]" if self.unit else self.label


# Those of a cell at one angle, in the order of the kernels' rows.
MEASURES = (
    Measure("scaled_jacobian", "min_scaled_jacobian", "Scaled Jacobian", 1, sign=-1),
    Measure("non_orthogonality", "max_non_orthogonality_deg", "Non-orthogonality", 0, "deg"),
    Measure("skewness", "max_skewness", "Skewness", 0),
    Measure("aspect_ratio", "max_aspect_ratio", "Aspect ratio", 1, logarithmic=True),
    Measure("min_angle", "min_angle_deg", "Minimum angle", 90, "deg", sign=-1),
    Measure("volume_ratio", "max_volume_ratio", "Volume ratio", 1),
)
JACOBIAN_BETWEEN = Measure(
    "scaled_jacobian_between_steps",
    "min_scaled_jacobian_between_steps",
    "Scaled Jacobian between steps",
    1,
    sign=-1,
)
VOLUME_CHANGE = Measure("volume_change", "max_volume_change", "Volume change in a step", 0)
ALL_MEASURES = (MEASURES[0], JACOBIAN_BETWEEN, *MEASURES[1:], VOLUME_CHANGE)
