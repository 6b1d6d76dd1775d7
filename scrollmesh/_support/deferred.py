"""A field of a frozen dataclass that is worked out only when it is first read."""

from collections.abc import Callable
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_Class = TypeVar("_Class", bound=type)


def deferrable(name: str) -> Callable[[_Class], _Class]:
    """Decorates a dataclass, so that its field `name` may be given `later(function)`."""

    def read(instance: object) -> Any:
        stored = vars(instance)
        if callable(stored[name]):
            stored[name] = stored[name]()
        return stored[name]

    def decorate(holder: _Class) -> _Class:
        setattr(holder, name, property(read, lambda self, value: vars(self).update({name: value})))
        return holder

    return decorate


def later(function: Callable[[], _Value]) -> _Value:
    """Stands for the function's value in such a field."""
    return function  # type: ignore[return-value]
