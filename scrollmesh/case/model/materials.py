"""What the scrolls are made of, and how they are held. Field names are the keys of [materials]."""

from dataclasses import dataclass
from typing import Literal

from scrollmesh.case.model.gas_path import GasSolid


@dataclass(frozen=True)
class Material:
    """A metal's properties, as means over the range of temperature that it sees.

    Attributes:
        expansion: The coefficient of linear thermal expansion, in 1/K.
        conductivity: In W/(m K).
        poisson_ratio: Its lateral contraction over its stretch.
        modulus: Young's modulus, in Pa. Only `couple` needs it.
        density: In kg/m³. Only `couple` needs it, for the orbiting scroll's inertia.
    """

    expansion: float
    conductivity: float
    poisson_ratio: float = 0.3
    modulus: float | None = None
    density: float | None = None


# Round figures, typical of each family from 20 to 150 °C. They are not those of any one grade.
MATERIALS = {
    "cast-iron": Material(11e-6, 50.0, 0.26, 110e9, 7200.0),
    "ductile-iron": Material(11.5e-6, 35.0, 0.28, 170e9, 7100.0),
    "steel": Material(12e-6, 45.0, 0.3, 205e9, 7850.0),
    "stainless-steel": Material(16.5e-6, 15.0, 0.3, 195e9, 7900.0),
    "aluminium": Material(23.5e-6, 165.0, 0.33, 70e9, 2700.0),
    "aluminium-silicon": Material(20e-6, 145.0, 0.33, 80e9, 2700.0),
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
        fixed_solid: The user's own fixed scroll, for `couple`. With None, a wrap on a round plate.
        orbiting_solid: The same for the orbiting scroll.
        fixed_support_diameter: Of the circle on which `couple` holds the fixed plate, in m. With
            None, its rim.
        orbiting_support_diameter: The same for the orbiting plate: its thrust bearing's.
        high_pressure_diameter: Of the disc on the fixed scroll's back to which `couple` gives the
            high pressure, in m. With None, all of the back has the low pressure.
    """

    fixed: Material | str
    orbiting: Material | str
    housing: Material | str | None = None
    crank: Material | str = "steel"
    cold_temperature: float = 293.15
    housing_temperature: float | None = None
    plate_thickness: float | None = None
    axial: Literal["rigid", "compliant"] = "rigid"
    fixed_solid: GasSolid | None = None
    orbiting_solid: GasSolid | None = None
    fixed_support_diameter: float | None = None
    orbiting_support_diameter: float | None = None
    high_pressure_diameter: float | None = None

    def of(self, part: str) -> Material:
        """Return the properties of one part's material.

        Args:
            part: "fixed", "orbiting", "housing" or "crank".
        """
        given = getattr(self, part) or self.fixed
        return MATERIALS[given] if isinstance(given, str) else given
