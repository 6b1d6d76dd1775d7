"""Lists the names that a release promises. To store a new release's, with it on the path:

    python tests/support/released_names.py > tests/stored/released-names.json

Run it on releases only, and see that the difference takes no name away.
"""

import inspect
import json
import sys
from tempfile import TemporaryDirectory

from command_json import json_keys
from public_api import attributes, exported, is_ours, members, parameters, reachable
from typer.main import get_command

import scrollmesh
from scrollmesh.cli import app


def signature(function):
    """In order, each as "name kind", with " optional" if it has a default."""
    return [
        f"{each.name} {each.kind.name.lower()}" + " optional" * (each.default is not each.empty)
        for each in parameters(function)
    ]


def signatures():
    """Of the exported functions, and of the exported classes that have a constructor of ours."""
    return {
        name: signature(thing)
        for name, thing in exported().items()
        if is_ours(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception))
    }


def describe(cls):
    methods = {name: signature(function) for name, function in members(cls).items()}
    return {
        "attributes": sorted(attributes(cls)),
        "methods": {name: methods[name] for name in methods if is_method(cls, name)},
    }


def is_method(cls, name):
    return callable(getattr(cls, name, None))


def commands():
    """Each one's arguments in order, its options, and those of them that it requires."""
    root, found = get_command(app), {}
    for name, command in {"scrollmesh": root, **root.commands}.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        found[name] = {
            "arguments": [each.name for each in command.params if each not in options],
            "options": sorted(word for each in options for word in each.opts),
            "required": sorted(each.opts[0] for each in command.params if each.required),
        }
    return found


def file_keys(root):
    """The dotted keys under the schema's table of that name, each with its choices."""
    # Releases keep the tables in different modules, which the loaders import.
    assert scrollmesh.load_case
    assert scrollmesh.load_expressor
    modules = (module for name, module in sys.modules.items() if name.startswith("scrollmesh."))
    table = next(vars(module)[root] for module in modules if root in vars(module))
    return {
        ".".join((*path, name)): list(getattr(key, "options", ()))
        for path, inner in table.walk()
        for name, key in inner.keys.items()
    }


def json_keys_of(command):
    with TemporaryDirectory() as folder:
        return sorted(json_keys(command, folder))


if __name__ == "__main__":
    names = {
        "version": scrollmesh.__version__,
        "exported": sorted(exported()),
        "signatures": signatures(),
        # A result's class may be renamed, so it is known by the way that leads to it.
        "types": {f"{way} ({cls.__name__})": describe(cls) for cls, way in reachable().items()},
        "commands": commands(),
        "keys": {root: file_keys(root) for root in ("CASE", "EXPRESSOR")},
        "json": {command: json_keys_of(command) for command in get_command(app).commands},
    }
    print(json.dumps(names, indent=1))
