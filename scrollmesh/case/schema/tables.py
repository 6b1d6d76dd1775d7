"""A table of keys that fills a dataclass, validated by pydantic.

The dataclass alone says which keys are required, what the others default to, and which words
a Literal field may hold.
"""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Protocol, get_args, get_origin, get_type_hints

from pydantic import BaseModel, ConfigDict, PlainValidator, create_model

from scrollmesh.case.schema.keys import Choice, Key, Name
from scrollmesh.case.text.wording import first_few, listing, show


class RuleError(ValueError):
    """Keys that are valid alone do not fit together. `key` is the one to change."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Alternatives(Protocol):
    """Keys that are not fields of the dataclass, but may be given in place of some fields."""

    @property
    def names(self) -> tuple[str, ...]:
        """The keys that are not fields, such as "pitch"."""

    def to_fields(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Turn the values of the given keys into the dataclass's arguments."""

    def to_keys(self, holder: Any) -> Mapping[str, object]:
        """Return, by key, the values to write for the dataclass. None leaves a key out."""


class Table:
    """Reads a TOML table into `holder`, then lets `rule` check the keys against each other.

    With `or_name`, a name may stand in place of the table. An `optional` key has no default in
    the dataclass, and is None if it is left out. A `variant` is a key, and the table that is read
    instead when that key is given.
    """

    def __init__(
        self,
        holder: type[Any],
        keys: Mapping[str, "Key | Table"],
        rule: Callable[[Any], None] | None = None,
        or_name: Name | None = None,
        optional: tuple[str, ...] = (),
        variant: "tuple[str, Table] | None" = None,
        alternatives: Alternatives | None = None,
    ) -> None:
        self.holder, self.rule, self.or_name = holder, rule, or_name
        self.optional, self.variant, self.alternatives = optional, variant, alternatives
        self.keys: dict[str, Key | Table] = {}
        self.required: list[str] = []
        hints = get_type_hints(holder)
        for field in dataclasses.fields(holder):
            if field.name in keys:
                self.keys[field.name] = keys[field.name]
            elif get_origin(hints[field.name]) is Literal:
                self.keys[field.name] = Choice(get_args(hints[field.name]))
            no_default = field.default is field.default_factory is dataclasses.MISSING
            if no_default and field.name not in optional:
                self.required.append(field.name)
        if alternatives:
            self.keys |= {name: keys[name] for name in alternatives.names}
        if strays := keys.keys() - self.keys.keys():
            raise TypeError(f"{holder.__name__} has no field {listing(sorted(strays))}")

    @cached_property
    def _model(self) -> type[BaseModel]:
        """The pydantic model that reads each key, and refuses unknown ones."""
        fields: dict[str, Any] = {
            name: (Annotated[Any, PlainValidator(key.read)], ... if name in self.required else None)
            for name, key in self.keys.items()
        }
        return create_model(self.holder.__name__, __config__=ConfigDict(extra="forbid"), **fields)

    def read(self, raw: object) -> Any:
        """Check a TOML table, and return the dataclass that it fills."""
        if not isinstance(raw, Mapping):
            if self.or_name:
                return self.or_name.read(raw)
            keys = first_few(self.required or self.keys, "and")
            raise ValueError(f"{show(raw)} is not a table. Give one table, with {keys}.")
        if self.variant:
            chooser, other = self.variant
            for name in raw:
                if chooser in raw and name in self.keys.keys() - other.keys.keys():
                    raise RuleError(name, f"`{chooser}` takes its place. Keep one of them.")
                if chooser not in raw and name in other.keys.keys() - self.keys.keys():
                    raise RuleError(name, f"it needs `{chooser}` too. Add that, or remove this.")
            if chooser in raw:
                return other.read(raw)
        given = self._model.model_validate(dict(raw))
        names = given.model_fields_set.union(self.optional)
        values = {name: getattr(given, name) for name in names}
        value = self.holder(
            **(self.alternatives.to_fields(values) if self.alternatives else values)
        )
        if self.rule:
            self.rule(value)
        return value

    def walk(self, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], "Table"]]:
        """Yield this table and all within it, each after its path, such as ("machine", "tip").

        A table's `variant`, its other form, comes just before it and has the same path.
        """
        if self.variant:
            yield from self.variant[1].walk(path)
        yield path, self
        for name, key in self.keys.items():
            if isinstance(key, Table):
                yield from key.walk((*path, name))
