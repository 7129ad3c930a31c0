"""Fit a table to the page. Typst and Word, left alone, let long cells overflow or starve others."""

import re
import unicodedata
from dataclasses import dataclass
from typing import Any

from elastic_nb.report.formats import pandoc
from elastic_nb.report.formats.document import TEXT_POINTS

FONT_POINTS = 9
INDENT = 1  # em
_FACING = ["AlignRight", "AlignLeft"]
_SMALLEST_FONT = 6.5
_PADDING = 1.1  # of a cell, in ems
_LONGEST_WORD = 11  # ems; a longer word, such as a hash, is broken
_SHORT_CELL = 9  # ems; a cell this short, such as an interval, is better kept on one line
_NARROW = 0.6  # of the width of the text
_ROWS_KEPT_TOGETHER = 14


@dataclass(frozen=True)
class Layout:
    font_points: float
    may_split: bool  # over two pages
    indented: list[int]  # left-aligned columns, which would touch the right-aligned one before


def fit(table: list[Any]) -> Layout:
    """Set the widths in the content of a pandoc `Table` node."""
    _, _, columns, head, bodies, _ = table
    header, body = _texts(head[1]), _texts(bodies[0][3])
    sides = [side["t"] for side, _ in columns]
    indented = [i for i in range(1, len(sides)) if sides[i - 1 : i + 1] == _FACING]
    # From what each column must have to what it would like: whole words, short cells on one
    # line, all cells on one line, its heading on one line too, and some air.
    wants = [
        _wants([row[i] for row in header], [row[i] for row in body], i in indented)
        for i in range(len(columns))
    ]
    steps = list(zip(*wants, strict=True))
    size = max(_SMALLEST_FONT, min(FONT_POINTS, int(2 * TEXT_POINTS / sum(steps[0])) / 2))
    room = TEXT_POINTS / size

    widths = [0.0] * len(columns)
    for step in steps:
        if sum(step) > room:
            widths = _share_out(widths, step, room)
            break
        widths = list(step)
    # A table fills the text or is clearly narrower: one that nearly fills it looks like a slip.
    filled = 1 if sum(widths) > _NARROW * room else _NARROW
    for column, width in zip(columns, widths, strict=True):
        column[1] = pandoc.node("ColWidth", filled * width / sum(widths))
    lines = sum(max(-(-_ems(c) // w) for c, w in zip(row, widths, strict=True)) for row in body)
    return Layout(size, lines > _ROWS_KEPT_TOGETHER, indented)


def _share_out(have: list[float], want: tuple[float, ...], room: float) -> list[float]:
    """Give out what is left equally, so that a column that wants little gets all of it."""
    widths = list(have)
    order = sorted(range(len(have)), key=lambda i: want[i] - have[i])
    for served, i in enumerate(order):
        widths[i] += min(want[i] - have[i], (room - sum(widths)) / (len(have) - served))
    return widths


def _wants(header: list[str], cells: list[str], indented: bool) -> list[float]:
    words = (word for text in header + cells for word in text.split(" "))
    word = min(_LONGEST_WORD, max(map(_ems, words), default=0))
    cell = max([word, *map(_ems, cells)])
    whole = max([cell, *(1.06 * _ems(text) for text in header)])  # bold is wider
    steps = [word, max(word, min(cell, _SHORT_CELL)), cell, whole, whole + 3]
    return [step + _PADDING + INDENT * indented for step in steps]


def _ems(text: str) -> float:
    """About the width in Arial, the widest of the fonts that a table is set in."""

    def width(character: str) -> float:
        if character in "fijlrt .,:;()[]'’-/\u00a0":
            return 0.31
        if character in "mwMW%" or unicodedata.east_asian_width(character) in "WF":
            return 0.95
        return 0.72 if character.isupper() else 0.58

    return sum(map(width, text))


def _texts(rows: list[Any]) -> list[list[str]]:
    return [[_text(cell[4]) for cell in cells] for _, cells in rows]


def _text(content: Any) -> str:
    match content:
        case {"t": "Str", "c": text}:
            return text
        case {"t": "Space"}:
            return " "
        case {"t": "Code", "c": [_, text]}:
            return "0" * len(text)
        case {"t": "Math", "c": [_, tex]}:  # on one line, with a command as one symbol
            return re.sub(r"\\[a-zA-Z]+", "x", re.sub(r"\\(text|math)\w*|[{}_^ ]", "", tex))
        case {"c": children}:
            return _text(children)
        case list():
            return "".join(map(_text, content))
    return ""
