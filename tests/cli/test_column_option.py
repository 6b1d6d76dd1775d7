"""Each command that reads a table passes --column on to the reader."""

import json
from pathlib import Path

import pytest

COMMANDS = [
    ("map", "case.toml", "--points", "t.csv"),
    ("calibrate", "case.toml", "t.csv"),
    ("clearance", "case.toml", "t.csv"),
    ("displacements", "case.toml", "--fixed", "t.csv", "-o", "offsets.csv"),
]


@pytest.mark.parametrize("words", COMMANDS, ids=lambda words: words[0])
def test_a_column_that_the_table_lacks_is_bad_input(command, words):
    Path("t.csv").write_text("rpm,x,y\n1,2,3\n")
    status, _, error = command(*words, "--column", "a=b=ignore")
    assert (status, '--column "a=b=ignore" names no column' in error) == (2, True)


def test_the_option_needs_its_form_and_a_table(command):
    for options in (("p1",), ("p1=",), ("p1=p_in", "--column", "p1=p_out")):
        status, _, error = command(*COMMANDS[0], "--column", *options)
        assert (status, "NAME=KEY" in error) == (2, True)
    status, _, error = command("map", "case.toml", "--vary", "speed=1 rpm", "--column", "a=ignore")
    assert (status, "--points" in error) == (2, True)


def test_a_map_reads_the_named_columns(command):
    Path("t.csv").write_text("p1,t0 [degC]\n4,20\n")
    words = (*COMMANDS[0], "--model", "semi-empirical", "--json")
    status, out, _ = command(*words, "--column", "p1=inlet_pressure [bar]", "--column", "t0=ignore")
    assert (status, json.loads(out)[0]["values"]) == (0, {"operation.inlet_pressure": 4e5})
