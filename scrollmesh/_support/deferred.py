"""A field of a frozen dataclass that is worked out only when it is first read."""

from collections.abc import Callable
from typing import Any, TypeVar

_Value = TypeVar("_Value")
_Class = TypeVar("_Class", bound=type)


class _Deferred:
    """A descriptor that calls a stored function when first read, and then keeps its value."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, _: type) -> Any:
        if instance is None:
            return self
        stored = vars(instance)
        if callable(stored[self._name]):
            stored[self._name] = stored[self._name]()
        return stored[self._name]

    def __set__(self, instance: object, value: object) -> None:
        vars(instance)[self._name] = value


def deferrable(name: str) -> Callable[[_Class], _Class]:
    """Decorate a dataclass, so that its field `name` may be given as `later(function)`."""

    def decorate(holder: _Class) -> _Class:
        setattr(holder, name, _Deferred(name))
        return holder

    return decorate


def later(function: Callable[[], _Value]) -> _Value:
    """Pass a function to a `deferrable` field, which calls it when the field is first read."""
    return function  # type: ignore[return-value]
