"""Offers the key that a user meant, but never one for another quantity.

"orbit_radius" shares most of its letters with "base_radius", and a user who took that hint would
get another machine. So a name is offered only if each of its words is the one that was typed: as
it is, cut short, or with a typing error.
"""

import re
from collections.abc import Iterable

from scrollmesh.case.text.wording import listing

# Real words, which are never taken for a typing error or for the start of another word.
_WORDS = frozenset(
    """
    air angle area base bore cap case clear conduct count current ending fit fluid force
    gap gas head heat height in inlet inner intake lead length lift line load loss low mass max mean
    mesh min mode model molar moment motor number oil out outer outlet part pin pipe pitch plate
    point port power quantity radial rate ratio reactance root row seal seed shaft shape side slip
    slot spin spring start steam step stop super tap temper thrust tilt time tip top torque
    volume wall weight width wrap
    """.split()  # noqa: SIM905
)
# What the trade also calls a key.
_OTHER_NAMES = {
    "orbit_radius": ("crank_radius", "crank_throw", "throw", "eccentricity", "orbiting_radius"),
    "base_radius": ("base_circle_radius", "basic_circle_radius", "generating_radius"),
    "thickness": ("wall_thickness", "wrap_thickness", "scroll_thickness"),
    "height": ("wall_height", "wrap_height", "scroll_height"),
    "flank_gap": ("flank_clearance",),
    "tip_gap": ("tip_clearance", "axial_clearance", "axial_gap"),
    "speed": ("rpm", "shaft_speed", "rotational_speed"),
    "fluid": ("refrigerant", "working_fluid"),
}
_LONGEST_NAME, _LONGEST_LIST = 80, 260


def meant_keys(typed: str, names: Iterable[str]) -> list[str]:
    """Return those of `names`, dotted or not, that the user may have meant by `typed`.

    Each word must be the typed one: as it is, cut short or mistyped. The trade's other names count
    too, such as "eccentricity" for "orbit_radius".
    """
    words, known = _words(typed[:_LONGEST_NAME]), list(names)
    real = _WORDS.union(*map(_words, known))

    def is_meant(name: str) -> bool:
        """Whether the typed words match this name, or one of the trade's other names for it."""
        table, dot, key = name.rpartition(".")
        forms = (_words(table + dot + form) for form in (key, *_OTHER_NAMES.get(key, ())))
        return any(_says_the_same(words, form, real) for form in forms)

    return [name for name in known if is_meant(name)]


def suggest_key(typed: str, names: Iterable[str]) -> str:
    """Write a sentence that offers the key that was meant, or else lists the keys."""
    known = list(names)
    if meant := meant_keys(typed, known):
        return f"Did you mean {listing(meant)}?"
    if len(listing(known)) > _LONGEST_LIST:
        return "The manual's page on the case file lists the keys."
    return f"Use {listing(known)}."


def has_other_word(typed: str, name: str) -> bool:
    """Whether `typed` has a real word that `name` lacks, as "weight" has beside "height".

    Real words are those in `_WORDS`. With one, `typed` is another quantity, and no typing error.
    """
    return any(word in _WORDS and word not in name for word in _words(typed[:_LONGEST_NAME]))


def _words(name: str) -> list[str]:
    """Split a name into words in lower case, also where a capital starts a new one."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).casefold())


def _says_the_same(typed: list[str], words: list[str], real: frozenset[str]) -> bool:
    """Whether the typed words are these words: joined, in another order, or mistyped.

    Words in `real` have a meaning of their own, so they are never taken for typing errors.
    """
    if "".join(typed) == "".join(words) or sorted(typed) == sorted(words):
        return True
    return len(typed) == len(words) and all(
        _is_word(one, word, real) for one, word in zip(typed, words, strict=True)
    )


def _is_word(typed: str, word: str, real: frozenset[str]) -> bool:
    """Whether `typed` is `word`, shortened or mistyped. A `real` word is never a typing error."""
    if word in (typed, f"{typed}s") or typed == f"{word}s":
        return True
    if typed in real or len(typed) < 3:
        return False
    most_errors = 2 if len(word) > 8 else 1
    return word.startswith(typed) or _edit_distance(typed, word) <= most_errors


def _edit_distance(first: str, second: str) -> int:
    """Count the letters added, lost, changed or swapped: the Damerau-Levenshtein distance."""
    rows = [list(range(len(second) + 1))]
    for i, one in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            change = 0 if one == other else 1
            least = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + change)
            if i > 1 and j > 1 and (one, first[i - 2]) == (second[j - 2], other):
                least = min(least, rows[-2][j - 2] + 1)
            row.append(least)
        rows.append(row)
    return rows[-1][-1]
