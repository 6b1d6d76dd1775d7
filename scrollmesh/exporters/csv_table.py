"""Tables of numbers as CSV, with each unit in its header."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path

from scrollmesh.arrays import Floats


def write_columns(path: Path, columns: Mapping[str, Floats]) -> None:
    """NaN becomes an empty cell."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        for row in zip(*columns.values(), strict=True):
            writer.writerow("" if math.isnan(value) else f"{value:.9g}" for value in row)
