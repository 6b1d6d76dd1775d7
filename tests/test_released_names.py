"""Every name that the release had still works. support/released_names.py wrote their list."""

import json
from pathlib import Path

import pytest
from command_json import json_keys
from public_api import follow
from released_names import commands, describe, file_keys, signature

import scrollmesh

RELEASED = json.loads((Path(__file__).parent / "stored/released-names.json").read_bytes())


def broken_calls(old, new):
    """How a call that suited the old parameters could fail with the new ones."""
    # A parameter may become optional.
    found = [f"lost {each}" for each in old if not {each, f"{each} optional"} & set(new)]
    before, now = ([each.split()[0] for each in both] for both in (old, new))
    found += [
        f"needs {name}"
        for name, each in zip(now, new, strict=True)
        if name not in before and not each.endswith("optional")
    ]
    by_place = [name for name, each in zip(before, old, strict=True) if "positional" in each]
    if now[: len(by_place)] != by_place or [name for name in now if name in before] != before:
        found.append(f"has the order {now}")
    return found


def test_the_list_is_whole():
    """An empty section would leave its test nothing to check."""
    assert all(RELEASED.values())
    assert RELEASED["json"].keys() == RELEASED["commands"].keys() - {"scrollmesh"}
    assert all(RELEASED["json"].values())


def test_every_name_is_exported():
    assert set(RELEASED["exported"]) - set(scrollmesh.__all__) == set()


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_a_function_takes_its_arguments(name):
    assert broken_calls(RELEASED["signatures"][name], signature(getattr(scrollmesh, name))) == []


@pytest.mark.parametrize("place", RELEASED["types"])
def test_a_type_has_its_attributes(place):
    old = RELEASED["types"][place]

    def faults(cls):
        new = describe(cls)
        found = [f"lost {name}" for name in old["attributes"] if name not in new["attributes"]]
        for name in old["methods"].keys() ^ (new["methods"].keys() & old["attributes"]):
            found.append(f"{name} is not called as it was")
        for name in old["methods"].keys() & new["methods"].keys():
            calls = broken_calls(old["methods"][name], new["methods"][name])
            found += [f"{name} {fault}" for fault in calls]
        return found

    # A field may hold one of several classes.
    assert min(map(faults, follow(place.split()[0])), key=len, default=["is gone"]) == []


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_takes_its_options(name):
    old, new = RELEASED["commands"][name], commands()[name]
    assert new["arguments"][: len(old["arguments"])] == old["arguments"]
    assert set(old["options"]) - set(new["options"]) == set()
    assert set(new["required"]) - set(old["required"]) == set()


@pytest.mark.parametrize("root", RELEASED["keys"])
def test_a_file_takes_its_keys_and_their_choices(root):
    old, new = RELEASED["keys"][root], file_keys(root)
    assert [key for key in old if key not in new or not set(old[key]) <= set(new[key])] == []


@pytest.mark.parametrize("name", RELEASED["json"])
def test_a_command_prints_its_json_keys(name, tmp_path):
    assert set(RELEASED["json"][name]) - json_keys(name, tmp_path) == set()
