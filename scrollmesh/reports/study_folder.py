"""Writes the folder of a study: result.json, tables as CSV, and plots as PNG."""

import os
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from scrollmesh._support.results.csv_table import Columns, CsvValue, write_columns
from scrollmesh._support.results.json_text import json_text
from scrollmesh._support.results.staging import staged_folder
from scrollmesh.case import Case, case_to_toml
from scrollmesh.case.dotted_keys import shown_value, unit_label
from scrollmesh.case.operating_points.points import OperatingPoint

Files = dict[str, Columns | Figure | str]


def write_study(
    folder: str | os.PathLike[str],
    kind: str,
    case: Case,
    summary: object,
    files: Files,
    force: bool,
) -> Path:
    """Write a result folder of this `kind`, with `summary` as result.json, and return its path.

    `files` maps each further file's name to a table's columns, a figure or a text.

    `kind` names the study in the folder's record. `force` allows an existing result to be replaced.
    """
    with staged_folder(
        Path(folder), kind=kind, record={}, case_toml=case_to_toml(case), force=force
    ) as root:
        (root / "result.json").write_text(json_text(summary, indent=2) + "\n", encoding="utf-8")
        for name, content in files.items():
            if isinstance(content, Figure):
                content.savefig(root / name)
            elif isinstance(content, str):
                (root / name).write_text(content, encoding="utf-8")
            else:
                write_columns(root / name, content)
    return Path(folder)


def point_columns(points: Sequence[OperatingPoint]) -> dict[str, list[CsvValue]]:
    """The operating points as CSV columns, with headings that `load_points` can read back."""
    columns: dict[str, list[CsvValue]] = {"row": [point.row for point in points]}
    if any(point.label for point in points):
        columns["label"] = [point.label for point in points]
    for key in dict.fromkeys(key for point in points for key in point.values):
        columns[unit_label(key, key)] = [shown_value(key, p.values.get(key)) for p in points]
    return columns
