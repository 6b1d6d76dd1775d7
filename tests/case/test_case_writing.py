from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

from scrollmesh.case import case_from_toml, case_to_toml, example_names, load_example
from scrollmesh.case.schema.case_keys import CASE


@pytest.mark.parametrize("name", example_names())
def test_examples_round_trip(name):
    case = load_example(name)
    assert case_from_toml(case_to_toml(case)) == case


def test_units_are_readable():
    lines = case_to_toml(load_example("air-expander")).splitlines()
    assert {
        'base_radius = "2.37 mm"',
        'flank_gap = "50 um"',
        'end_angle = "990 deg"',
        'speed = "3000 rpm"',
        'inlet_pressure = "5 bar"',
    } <= set(lines)


def test_replaced_values_are_written_even_from_numpy():
    case = load_example("air-expander")
    case = replace(
        case,
        machine=replace(case.machine, end_angle=np.float64(17.123456789) / 3),
        mesh=replace(case.mesh, across=np.int64(5), clustering=np.float64(2)),
        operation=None,
    )
    assert case_from_toml(case_to_toml(case)) == case


def test_every_field_is_a_key():
    for _, table in CASE.walk():
        assert {field.name for field in fields(table.holder) if field.compare} == set(table.keys)


def test_every_key_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "case-file.md").read_text(encoding="utf-8")
    tables = dict(CASE.walk())
    for path, table in tables.items():
        for key in table.keys:
            assert (*path, key) in tables or f"`{key}`" in page
