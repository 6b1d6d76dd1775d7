"""Walks from the exported names to every type that they lead to. It works on any release."""

import ast
import dataclasses
import inspect
import sys
import textwrap
import typing
from functools import cache, cached_property

import scrollmesh


def exported():
    return {name: getattr(scrollmesh, name) for name in scrollmesh.__all__}


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("scrollmesh.")


def fields(cls):
    """Of a dataclass or a named tuple."""
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls) if field.name[0] != "_"]
    return list(getattr(cls, "_fields", ()))


def members(cls):
    """The function behind each public method and property that we wrote."""
    found = {}
    for base in filter(is_ours, cls.__mro__[::-1]):
        for name, member in vars(base).items():
            inner = member.fget if isinstance(member, property) else member
            inner = inner.func if isinstance(inner, cached_property) else inner
            inner = getattr(inner, "__func__", inner)
            if name[0] != "_" and inspect.isfunction(inner):
                found[name] = inner
    return found


def attributes(cls):
    """Fields, methods, properties, and all else that the class sets on `self`."""
    stored = {
        node.attr
        for base in filter(is_ours, cls.__mro__)
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base))))
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if getattr(node.value, "id", "") == "self" and node.attr[0] != "_"
    }
    return {*fields(cls), *members(cls), *stored}


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [parameter for parameter in found if parameter.name not in ("self", "cls")]


def types_behind(owner, name):
    """Our classes that a field holds, or that a method or a property returns."""
    if name in members(owner):
        return returned(members(owner)[name])
    return classes_in(hints(owner).get(name))


def returned(function):
    return classes_in(hints(function).get("return"))


def hints(thing):
    return typing.get_type_hints(thing, localns=names_for_types(thing.__module__))


@cache
def names_for_types(module):
    """What a module imports only `if TYPE_CHECKING`."""
    names = {}
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
            exec(compile(ast.Module(node.body, []), module, "exec"), names)
    return names


def classes_in(hint):
    if inspect.isclass(hint) and is_ours(hint):
        return [hint]
    return [cls for inner in typing.get_args(hint) for cls in classes_in(inner)]


def follow(route):
    """The classes at the end of a route such as "solve_chamber.traces.pockets"."""
    first, *steps = route.split(".")
    start = getattr(scrollmesh, first)
    classes = [start] if inspect.isclass(start) else returned(start)
    for step in steps:
        classes = [cls for owner in classes for cls in types_behind(owner, step)]
    return classes


def reachable():
    """Each exported class and result type, with the shortest route to it."""
    things, found = exported(), {}
    routes = [name for name in things if inspect.isclass(things[name])]
    routes += [name for name in things if inspect.isfunction(things[name])]
    for route in routes:  # It grows as it is read.
        for cls in follow(route):
            if cls not in found:
                found[cls] = route
                routes += [f"{route}.{name}" for name in (*fields(cls), *members(cls))]
    return found
