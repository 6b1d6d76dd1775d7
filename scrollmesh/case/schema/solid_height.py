"""Takes `machine.height` from a solid, where the case gives a STEP file and no height."""

from collections.abc import Iterable, Mapping
from typing import Any, Self

from scrollmesh.case.schema.tables import RuleError


class SolidPoints(tuple[complex, ...]):
    """The outline of a wrap that was cut from a solid, with that wrap's height in m."""

    height: float

    def __new__(cls, points: Iterable[complex], height: float) -> Self:
        made = super().__new__(cls, points)
        made.height = height
        return made


class SolidHeight:
    """Fills in the height of a machine from points. It adds no keys of its own."""

    names: tuple[str, ...] = ()

    def to_fields(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Turn the values of [machine] into the arguments of a `PointMachine`."""
        fields = {
            name: tuple(value) if isinstance(value, SolidPoints) else value
            for name, value in values.items()
        }
        if fields["height"] is None:
            solids = [each for each in values.values() if isinstance(each, SolidPoints)]
            if not solids:
                raise RuleError("height", "missing. Add it to [machine].")
            # The channel reaches from plate to plate, over the gap at the taller wrap's tip.
            fields["height"] = max(each.height for each in solids) + fields.get("tip_gap", 0.0)
        return fields

    def to_keys(self, holder: Any) -> Mapping[str, object]:
        """Return no values: a written case states its height, like any other field."""
        return {}
