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
        """Return the field's value. If it is still a function, call that and keep the result."""
        if instance is None:
            return self
        stored = vars(instance)
        if callable(stored[self._name]):
            stored[self._name] = stored[self._name]()
        return stored[self._name]

    def __set__(self, instance: object, value: object) -> None:
        """Store a value, or the function that will give it, without calling it."""
        vars(instance)[self._name] = value


def deferrable(name: str) -> Callable[[_Class], _Class]:
    """Decorate a dataclass, so that its field `name` may be given as `later(function)`."""

    def decorate(holder: _Class) -> _Class:
        """Make the class's field `name` a deferred one, and return the same class."""
        setattr(holder, name, _Deferred(name))
        return holder

    return decorate


def later(function: Callable[[], _Value]) -> _Value:
    """Mark a function as the value of a `deferrable` field, to be called when that is first read.

    It returns the function itself, uncalled. Only its type changes, for the type checker.
    """
    return function  # type: ignore[return-value]
