"""Keeps what a STEP file shows beside a wrap's outline, and takes `machine.height` from it."""

from collections.abc import Mapping
from typing import Any

from scrollmesh.case.model.dimensions import Solid
from scrollmesh.case.point_tables.step_file import Section
from scrollmesh.case.schema.tables import RuleError


class FromSolids:
    """Fills in the `height` and the `solid` of a machine from points. It adds no keys."""

    names: tuple[str, ...] = ()

    def to_fields(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Turn the values of [machine] into the arguments of a `PointMachine`."""
        fields = dict(values)
        sections = {key: each for key, each in values.items() if isinstance(each, Section)}
        if not sections:
            if fields["height"] is None:
                raise RuleError("height", "missing. Add it to [machine].")
            return fields
        fields |= {key: each.points for key, each in sections.items()}
        tallest = max(each.height for each in sections.values())
        fields["solid"] = Solid(tallest, sections["points"].holes if "points" in sections else ())
        if fields["height"] is None:
            # The channel reaches from plate to plate, over the gap at the wrap's tip.
            fields["height"] = tallest + fields.get("tip_gap", 0.0)
        return fields

    def to_keys(self, holder: Any) -> Mapping[str, object]:
        """Return no values: a written case states its height, like any other field."""
        return {}
