"""The example cases that come with the package."""

from dataclasses import replace
from importlib.resources import files

from scrollmesh.case.keys import fold
from scrollmesh.case.loading import case_from_toml
from scrollmesh.case.model import Case
from scrollmesh.case.overrides import Overrides
from scrollmesh.case.wording import show, suggest
from scrollmesh.errors import InputError

_FOLDER = files("scrollmesh.case") / "examples"


def example_names() -> list[str]:
    """The examples' names, in alphabetical order."""
    names = (file.name for file in _FOLDER.iterdir())
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


def example_text(name: str) -> str:
    """An example's case file, with its comments."""
    return (_FOLDER / f"{_resolve(name)}.toml").read_text(encoding="utf-8")


def load_example(name: str, overrides: Overrides = ()) -> Case:
    """An example as a case. `overrides` are as for `load_case`."""
    name = _resolve(name)
    return replace(case_from_toml(example_text(name), overrides, source=name), name=name)


def _resolve(name: str) -> str:
    folded, names = fold(name).removesuffix(".toml"), example_names()
    if folded not in names:
        raise InputError(f"There is no example {show(name)}. {suggest(folded, names)}")
    return folded
