"""help() on any exported name, or on any result, explains each argument and field."""

import inspect
import re

import pytest
from public_api import exported, fields, hints, is_ours, members, parameters, reachable

FUNCTIONS = {name: thing for name, thing in exported().items() if inspect.isfunction(thing)}
CLASSES = {f"{route} ({cls.__name__})": cls for cls, route in reachable().items()}


def own_text(thing):
    """Not an inherited docstring, nor the signature that a dataclass makes up."""
    text = inspect.cleandoc(thing.__doc__ or "")
    return "" if text.startswith(f"{thing.__name__}(") else text


def entries(text, section):
    """The names under a heading in Google's style, such as "Args:"."""
    body = re.search(rf"^{section}:\n((?: .*\n?)*)", text, re.MULTILINE)
    return re.findall(r"^    \*{0,2}(\w+): +\S", body[1] if body else "", re.MULTILINE)


def faults(label, text, section, names):
    if not text:
        return [f"{label} has no docstring"]
    given = entries(text, section)
    found = [f"{label} lacks {name} under {section}" for name in names if name not in given]
    return found + [f"{label} has no {name} to describe" for name in given if name not in names]


def function_faults(function):
    names = [parameter.name for parameter in parameters(function)]
    return faults(function.__qualname__, own_text(function), "Args", names)


def test_the_walk_reaches_deep_results():
    assert "load_case" in FUNCTIONS
    assert {"Tip", "FitReport", "Estimate"} <= {cls.__name__ for cls in CLASSES.values()}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_explains_its_arguments_and_its_result(name):
    function = FUNCTIONS[name]
    assert function_faults(function) == []
    assert hints(function)["return"] is type(None) or "\nReturns:\n" in own_text(function)


@pytest.mark.parametrize("place", CLASSES)
def test_a_class_explains_its_fields_and_its_methods(place):
    cls, found = CLASSES[place], []
    if fields(cls):
        found += faults(cls.__name__, own_text(cls), "Attributes", fields(cls))
    elif cls in exported().values() and is_ours(cls.__init__):
        names = [parameter.name for parameter in parameters(cls)]
        found += faults(cls.__name__, own_text(cls), "Args", names)
    elif not own_text(cls):
        found.append(f"{cls.__name__} has no docstring")
    for function in members(cls).values():
        found += function_faults(function)
    assert found == []
