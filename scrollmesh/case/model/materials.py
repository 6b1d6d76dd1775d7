"""What the scrolls are made of, and how they are held. Field names are the keys of [materials]."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Material:
    """A metal's properties, as means over the range of temperature that it sees.

    Attributes:
        expansion: The coefficient of linear thermal expansion, in 1/K.
        conductivity: In W/(m K).
        poisson_ratio: Its lateral contraction over its stretch.
    """

    expansion: float
    conductivity: float
    poisson_ratio: float = 0.3


# Round figures, typical of each family from 20 to 150 °C. They are not those of any one grade.
MATERIALS = {
    "cast-iron": Material(11e-6, 50.0, 0.26),
    "ductile-iron": Material(11.5e-6, 35.0, 0.28),
    "steel": Material(12e-6, 45.0, 0.3),
    "stainless-steel": Material(16.5e-6, 15.0, 0.3),
    "aluminium": Material(23.5e-6, 165.0, 0.33),
    "aluminium-silicon": Material(20e-6, 145.0, 0.33),
}


@dataclass(frozen=True)
class Materials:
    """The materials of the scrolls, the housing and the crank, for their thermal growth.

    With these, the case's gaps are the cold ones, and the chamber model finds the hot ones. Each
    material is a name, or has numbers of its own.

    Attributes:
        fixed: The fixed scroll's material.
        orbiting: The orbiting scroll's material.
        housing: The material that holds the plates apart. With None, the fixed scroll's.
        crank: The material that sets the orbit's radius.
        cold_temperature: The temperature at which the gaps were measured, in K.
        housing_temperature: Of the housing and the crank, in K. With None, that of the fixed
            plate's rim.
        plate_thickness: Of both plates, in m. With None, an eighth of their radius.
        axial: "rigid" plates are held apart by the housing. "compliant" ones are pressed together,
            so that the least tip gap stays what it is when cold.
    """

    fixed: Material | str
    orbiting: Material | str
    housing: Material | str | None = None
    crank: Material | str = "steel"
    cold_temperature: float = 293.15
    housing_temperature: float | None = None
    plate_thickness: float | None = None
    axial: Literal["rigid", "compliant"] = "rigid"

    def of(self, part: str) -> Material:
        """Return the properties of one part's material.

        Args:
            part: "fixed", "orbiting", "housing" or "crank".
        """
        given = getattr(self, part) or self.fixed
        return MATERIALS[given] if isinstance(given, str) else given
