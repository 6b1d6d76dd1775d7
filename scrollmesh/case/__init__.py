"""Reads a case file: TOML with units comes in, and frozen dataclasses in SI come out.

`model` has the dataclasses, and `schema` the keys that fill them. `spreadsheets` is the one reader
of tables, for which `operating_points` and `point_tables` declare their columns. Read
`model/case.py` first, then `loading.py`.
"""

from scrollmesh.case.loading import case_from_toml, load_case, parse_angle
from scrollmesh.case.model.case import Case
from scrollmesh.case.overrides import Overrides
from scrollmesh.case.shipped import example_names, example_text, load_example
from scrollmesh.case.writing import case_to_toml

__all__ = [
    "Case",
    "Overrides",
    "case_from_toml",
    "case_to_toml",
    "example_names",
    "example_text",
    "load_case",
    "load_example",
    "parse_angle",
]
