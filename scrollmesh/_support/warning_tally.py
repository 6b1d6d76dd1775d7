"""Gathers the warnings of a study's many solves, so that each kind is shown once, with its count.

Two warnings are of one kind if they differ only in their numbers. So a new warning needs no
registration, and a kind survives the way through a worker process or a file.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

# A pressure's unit follows its size, so it counts as part of the number.
_NUMBER = re.compile(r"[-+−]?(?:\d[\d.,]*(?:e[-+]?\d+)?|\b(?:nan|inf)\b)(?: (?:[kM]?Pa|m?bar)\b)?")

# The wording without its numbers, and how often the same solve gave that wording before.
_Key = tuple[str, int]


@dataclass
class _Kind:
    """One kind of warning or of failure.

    Attributes:
        verb: What the solves did, such as "have this warning".
        example: One solve's place and its own sentence.
        count: How many solves gave it.
        roles: The names of the study's main results that have it.
    """

    verb: str
    example: str
    count: int = 0
    roles: list[str] = field(default_factory=list)


class WarningTally:
    """Counts the solves of a study that give each kind of warning, or each kind of failure.

    Args:
        noun: What the solves are, in the plural, such as "points".
        names: For each phrase that marks a kind with a name of its own, that name, such as
            "a wet inlet".
    """

    def __init__(self, noun: str, names: Mapping[str, str] | None = None) -> None:
        self._noun, self._names, self._total = noun, names or {}, 0
        self._warnings: dict[_Key, _Kind] = {}
        self._failures: dict[str, _Kind] = {}
        self._roles: list[str] = []

    def add(self, place: str, warnings: Iterable[str], roles: Sequence[str] = ()) -> None:
        """Count one solve and its warnings, of which it may have none.

        `place` says which solve it is, such as "Row 3". `roles` names the study's main results that
        come from this solve, such as "the matched wrap". Each sentence says if they are affected.
        """
        self._total += 1
        self._roles += roles
        seen: Counter[str] = Counter()
        for text in warnings:
            name = next((name for mark, name in self._names.items() if mark in text), None)
            wording = name or _NUMBER.sub("#", text)
            new = _Kind(f"have {name or 'this warning'}", f"{place}: {text}")
            kind = self._warnings.setdefault((wording, seen[wording]), new)
            seen[wording] += 1
            if roles and not kind.roles:
                kind.example = new.example
            kind.count += 1
            kind.roles += roles

    def add_failure(self, place: str, error: str, verb: str = "failed") -> None:
        """Count one solve that gave no result. `verb` may also say what follows from that."""
        self._total += 1
        new = _Kind(verb, f"{place}: {error}")
        self._failures.setdefault(_NUMBER.sub("#", error), new).count += 1

    def sentences(self, *shown: "WarningTally", remark: str = "") -> tuple[str, ...]:
        """Write a warning for each kind, with its count and an example. The failures come first.

        The kinds of warning that the tallies `shown` have are left out. `remark` follows each
        count of warnings, as in ", but the fitted case does not".
        """
        found = [self._sentence(kind, "") for kind in self._failures.values()]
        found += (
            self._sentence(kind, remark or self._affected(kind))
            for key, kind in self._warnings.items()
            if not any(key in other._warnings for other in shown)
        )
        return tuple(found)

    def _sentence(self, kind: _Kind, remark: str) -> str:
        """Write one kind's count, the `remark`, and its example."""
        return f"{kind.count} of {self._total} {self._noun} {kind.verb}{remark}. {kind.example}"

    def _affected(self, kind: _Kind) -> str:
        """Say which of the study's main results have this kind. Empty if it names no such."""
        if kind.roles:
            return f", including {' and '.join(kind.roles)}"
        return f", but not {' or '.join(self._roles)}" if self._roles else ""
