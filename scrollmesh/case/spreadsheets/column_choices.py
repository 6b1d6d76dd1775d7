"""Applies what the user says a column is: --column NAME=KEY, or `columns` in a case file."""

from collections.abc import Mapping
from dataclasses import replace

from scrollmesh.case.spreadsheets.column_units import split_brackets
from scrollmesh.case.spreadsheets.layout import IGNORE, Heading, Layout, read_heading
from scrollmesh.case.spreadsheets.sheets import clean
from scrollmesh.case.text.decoding import tidy
from scrollmesh.case.text.key_hints import suggest_key
from scrollmesh.case.text.wording import first_few, listing, shorten, show


def with_choices(layout: Layout, columns: object) -> Layout:
    """Return a copy of the layout that reads some columns as the user says, as with --column.

    `columns` maps titles to keys, as in {"p1": "inlet_pressure [bar]"}. None changes nothing. An
    unknown or ambiguous key raises a ValueError.
    """
    if columns is None:
        return layout
    if not isinstance(columns, Mapping) or not all(isinstance(k, str) for k in columns.values()):
        raise ValueError(f"columns must give a key for each heading, as in {layout.option()}.")
    chosen = {}
    for name, key in columns.items():
        heading = read_heading(clean(tidy(key)), layout)
        if heading.name.casefold() == IGNORE:
            heading = Heading(key, key, meanings=(IGNORE,))
        problem = f"{layout.option(str(name), shorten(key))}: {show(heading.name)}"
        if len(heading.meanings) > 1:
            raise ValueError(f"{problem} could be {listing(heading.meanings)}. Write one in full.")
        if not heading.meanings or heading.is_loose:
            known = dict.fromkeys(each.split(".")[-1] for each in (*layout.kinds, IGNORE))
            raise ValueError(f"{problem} is not a key. {suggest_key(heading.name, known)}")
        chosen[clean(tidy(str(name)))] = replace(heading, is_chosen=True)
    return replace(layout, chosen=chosen)


def check_choices(headings: list[Heading], layout: Layout) -> None:
    """Raise a ValueError if the user named a column, as with --column, that this header lacks."""
    texts = [heading.text for heading in headings if heading.text]
    for name, chosen in layout.chosen.items():
        if not any(name in (text, split_brackets(text)[0]) for text in texts):
            raise ValueError(
                f"{layout.option(name, shorten(chosen.text))} names no column of the table. "
                f"Use {first_few(map(show, texts))}."
            )
