"""The Markdown of a report: how outside text gets into it, and how its references are found."""

import html
import re
from collections.abc import Callable

# Characters that XML forbids, so that Word would refuse the document and a chart would not parse.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
_LIST_ITEM = re.compile(r"\n(?=[ \t]*(?:[-*•–]|\(?\w{1,2}[.)])\s)")
CODE_SPAN = r"(`+)(?!`).+?(?<!`)\1(?!`)"
_REFERENCE = re.compile(rf"\\.|{CODE_SPAN}|@(table|figure|section):([a-z0-9]+(?:[-_][a-z0-9]+)*)")

Label = Callable[[str, str], str]


class Markup(str):
    """A table cell that is Markdown. Any other cell is shown exactly as it is."""


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def plain(text: object) -> str:
    """Markdown that shows `text` as it is, on one line, whatever characters it holds."""
    line = re.sub(r"[ \t\r\n\u2028\u2029]+", " ", str(text)).strip()
    return _PUNCTUATION.sub(r"\\\g<0>", printable(line))


def plain_paragraphs(text: str) -> str:
    """Like `plain`, but blank lines still part paragraphs, and a typed list keeps its lines."""
    paragraphs = re.split(r"\n\s*\n", text.strip())
    return "\n\n".join("\\\n".join(map(plain, _LIST_ITEM.split(each))) for each in paragraphs)


def code(text: object) -> Markup:
    """`text` in a fixed-width font. It may break anywhere, which suits a hash or a file name."""
    line = printable(" ".join(str(text).split()))
    ticks = fence(line, shortest=1)
    return Markup(f"{ticks} {line} {ticks}")


def literal_html(text: str) -> str:
    """HTML in which MathJax finds no formula: its delimiters cannot span elements."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(printable(text)))


def fence(text: str, shortest: int) -> str:
    """A run of backticks that nothing in `text` can close."""
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", text))])


def slug(heading: str) -> str:
    """The name by which `@section:` refers to a heading."""
    return "-".join(re.findall("[a-z0-9]+", re.sub("['’]", "", heading.lower())))


def resolve(markdown: str, label: Label) -> str:
    """Replace each `@kind:name` by `label(kind, name)`."""
    return _REFERENCE.sub(lambda m: label(m[2], m[3]) if m[2] else m[0], markdown)
