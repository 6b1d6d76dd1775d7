"""Operating points, from a table or a grid: changes to a case, and what was measured there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from scrollmesh.case.dotted_keys import Value
from scrollmesh.case.model.case import Case
from scrollmesh.case.operating_points.column_names import LIQUID_TEMPERATURE, VAPOUR_TEMPERATURE
from scrollmesh.case.text.wording import show


@dataclass(frozen=True)
class OperatingPoint:
    """One row of a table: changes to a case, and what was measured there.

    Attributes:
        row: The file's line, the sheet's row or the place in a grid, from 1.
        label: The row's own name, or empty.
        values: In SI units, by full dotted key, such as "operation.speed". Their ranges are not
            checked, so that one bad point fails alone.
        measured: What was measured, out of "mass_flow" in kg/s, "torque" in N m, "shaft_power"
            and "electric_power" in W, "outlet_temperature" in K and "injection_flow" in kg/s.
    """

    row: int
    label: str
    values: Mapping[str, Value]
    measured: Mapping[str, float]


@dataclass(frozen=True)
class OperatingPoints:
    """A table or a grid of operating points.

    Attributes:
        source: Its name in messages: the file's path, or "the grid".
        points: In the order of the rows.
        warnings: Sentences on what was left out or assumed. Each begins with the file's name.
        doubts: For a measurement such as "shaft_power" that the table lacks, a question about an
            ignored column that may hold it. A fit of that measurement stops with the question.
        injection_columns: For a key whose column says only "injection", that column's header.
            `for_case` decides what it means.
    """

    source: str
    points: tuple[OperatingPoint, ...]
    warnings: tuple[str, ...]
    doubts: Mapping[str, str] = field(default_factory=dict, hash=False)
    injection_columns: Mapping[str, str] = field(default_factory=dict, hash=False)

    def for_case(self, case: Case) -> "OperatingPoints":
        """Return the points, with the columns of an injection read as this case needs them.

        Where the case has [vapour_injection], they set its keys. Otherwise a temperature is that of
        an injected liquid, if the case has one, and the rest are ignored with a warning.

        Args:
            case: The case that the points are to change.
        """
        meant: dict[str, str | None] = dict.fromkeys(self.injection_columns)
        if case.vapour_injection is not None:
            meant = {key: VAPOUR_TEMPERATURE for key in meant if key == LIQUID_TEMPERATURE}
        elif case.chamber.injection is not None:
            meant.pop(LIQUID_TEMPERATURE, None)
        points = []
        for point in self.points:
            values = {meant.get(key, key): value for key, value in point.values.items()}
            points.append(replace(point, values={k: v for k, v in values.items() if k}))
        warnings = [
            f"{self.source}: ignored the column {show(self.injection_columns[key])}, as the case "
            "has no [vapour_injection]."
            for key in meant
            if not meant[key]
        ]
        return replace(
            self, points=tuple(points), warnings=(*self.warnings, *warnings), injection_columns={}
        )
