"""How a fluid's name may be written, and which names a wrong one may stand for."""

import re
import unicodedata
from collections.abc import Mapping

_NUMBER = re.compile(r"r?([ce]?\d+)")


def fold_name(name: str) -> str:
    """Reduce a name to one spelling, with no capitals, spaces or hyphens. HFC-134a gives r134a."""
    plain = re.sub("[\\s_\u2010-\u2015\u2212-]", "", unicodedata.normalize("NFKC", name).casefold())
    return re.sub(r"^(?:h?cfc|hfc|hc?fo)(?=\d)", "r", plain)


def meant_names(name: str, known: Mapping[str, str]) -> list[str]:
    """Suggest the fluids that a mistyped `name` may mean. `known` maps folded names to fluids.

    One other digit or letter makes another fluid, as in R744 and R454, or hexane and hexene. So a
    refrigerant must have the same number, and a word may only lose, gain or swap a letter.
    """
    word = fold_name(name).removesuffix(".mix")
    if number := _NUMBER.match(word):
        same = re.compile(rf"r{number[1]}(?!\d)")
        near = [alias for alias in known if same.match(alias) and not alias.endswith(".mix")]
        near = [alias for alias in near if alias.startswith(word)] or near
    else:
        near = [alias for alias in known if len(alias) > 4 and _is_typo(word, alias)]
    return sorted({known[alias] for alias in near})


def _is_typo(word: str, alias: str) -> bool:
    """Whether two words with no digits differ by one missing letter, or by two swapped ones."""
    if re.search(r"\d", word + alias):
        return False
    short, long = sorted((word, alias), key=len)
    places = range(len(long))
    dropped = (long[:k] + long[k + 1 :] for k in places)
    swapped = (long[:k] + long[k : k + 2][::-1] + long[k + 2 :] for k in places)
    return short in (*dropped, *swapped)
