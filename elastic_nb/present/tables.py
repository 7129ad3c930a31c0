"""Tables written column by column, each with the function that turns its values into text."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from elastic_nb.present.blocks import Table, table

Columns = dict[str, tuple[Sequence[Any], Callable[[Any], str]]]  # by heading


def words(text: str) -> str:
    """The writer of a column that is text already."""
    return text


def tabulate(name: str, caption: str, columns: Columns, note: str = "") -> Table:
    """Text stands to the left and numbers to the right. The CSV file gets the values unrounded."""
    frame = pd.DataFrame({key: pd.Series(each[0], dtype=object) for key, each in columns.items()})
    formats = {heading: write for heading, (_, write) in columns.items()}
    align = "".join("l" if write is words else "r" for write in formats.values())
    made = table(name, caption, frame, formats=formats, align=align, note=note)
    return replace(
        made, header=[each.replace("ype I ", "ype\u00a0I\u00a0") for each in made.header]
    )


def facts(name: str, caption: str, rows: Iterable[tuple[str, str]], note: str = "") -> Table:
    items, values = zip(*rows, strict=True)
    return tabulate(name, caption, {"Item": (items, words), "Value": (values, words)}, note)
