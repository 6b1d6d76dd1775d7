"""The keys of [materials]."""

from scrollmesh.case.model.materials import MATERIALS, Material, Materials
from scrollmesh.case.schema.gas_path_keys import SolidFile
from scrollmesh.case.schema.keys import Name, Quantity, fold
from scrollmesh.case.schema.tables import Table
from scrollmesh.case.text.wording import listing, show
from scrollmesh.case.units import kinds

_SPELLINGS = {
    "aluminum": "aluminium",
    "aluminum-silicon": "aluminium-silicon",
    **dict.fromkeys(("grey-cast-iron", "gray-cast-iron", "grey-iron", "gray-iron"), "cast-iron"),
}


class _MaterialName(Name):
    """The name of a built-in material, in any usual spelling."""

    def read(self, raw: object) -> str:
        """Return the material's name as `MATERIALS` spells it, or raise a ValueError."""
        name = _SPELLINGS.get(fold(raw), fold(raw))
        if name not in MATERIALS:
            raise ValueError(
                f"{show(raw)} is not a material that we know. Use {listing(MATERIALS)}, or give "
                '{expansion = "11 um/m/K", conductivity = "50 W/m/K"}.'
            )
        return name


_MATERIAL = Table(
    Material,
    {
        "expansion": Quantity(kinds.EXPANSION, least=0),
        "conductivity": Quantity(kinds.CONDUCTIVITY, above=0),
        "poisson_ratio": Quantity(kinds.NUMBER, least=0, most=0.5),
        "modulus": Quantity(kinds.MODULUS, above=0),
        "density": Quantity(kinds.DENSITY, above=0),
    },
    or_name=_MaterialName("steel"),
)

MATERIAL_KEYS = Table(
    Materials,
    {
        **dict.fromkeys(("fixed", "orbiting", "housing", "crank"), _MATERIAL),
        "cold_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "housing_temperature": Quantity(kinds.TEMPERATURE, above=0),
        "plate_thickness": Quantity(kinds.LENGTH, least=1e-5, most=10),
        **dict.fromkeys(("fixed_solid", "orbiting_solid"), SolidFile()),
        **dict.fromkeys(
            ("fixed_support_diameter", "orbiting_support_diameter", "high_pressure_diameter"),
            Quantity(kinds.LENGTH, above=0),
        ),
    },
)
