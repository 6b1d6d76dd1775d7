"""The measures of a mesh's quality: their names, units and directions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Measure:
    # The field of Quality, and its key in JSON.
    name: str
    key: str
    label: str
    ideal: float
    unit: str = ""
    # Multiplies a value so that larger is worse.
    sign: int = 1
    logarithmic: bool = False

    @property
    def title(self) -> str:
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
