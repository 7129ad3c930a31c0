"""One HTML file, with its charts, formulas and maths font inside."""

import io
import re
from typing import Any

from fontTools import subset

from elastic_nb.report.formats import columns, pandoc
from elastic_nb.report.formats.document import Document

# A browser draws MathML's letters from the block of mathematical italics.
_ITALICS = [*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E]
_RADICAL = 0x221A
# A function before a bare argument: browsers put no space in "log T".
_APPLIED = re.compile(r'(<mi mathvariant="normal">\w\w+</mi>)(?=<m(?:i|n|sub|over)\b)')


def to_html(document: Document, *, index: bool = False) -> bytes:
    """The page. A batch's `index` is wider, and has no contents."""

    def embed(image: list[Any]) -> None:
        image[2][0] = pandoc.data_url("image/svg+xml", document.figures[image[2][0]].encode())

    def fit(table: list[Any]) -> None:
        if not index:
            columns.fit(table)

    tree = pandoc.walk(document.tree, Image=embed, Table=fit)
    tree["meta"] = pandoc.metadata(
        title=document.title, subtitle=document.subtitle, kind=document.kind
    )
    layout = ["--variable=index"] if index else ["--number-sections", "--toc", "--toc-depth=1"]
    template = f"--template={pandoc.STYLES / 'report.html'}"
    page = pandoc.write(tree, "html", "--mathml", template, *layout).decode()
    page = _APPLIED.sub(r'\1<mspace width="0.17em"></mspace>', page)
    style = (pandoc.STYLES / "report.css").read_text(encoding="utf-8")
    style += _running_head(document) + _maths_font(page)
    return page.replace("<style></style>", f"<style>\n{style}</style>", 1).encode()


def _running_head(document: Document) -> str:
    def rule(corner: str, text: str) -> str:
        escaped = "".join(f"\\{ord(character):06x}" for character in text)
        return f'@page {{ @{corner} {{ content: "{escaped}"; }} }}\n'

    return rule("top-left", document.running_title) + rule("top-right", document.running_subtitle)


def _maths_font(page: str) -> str:
    """The font cut down to the page's formulas: 60 kB in place of 1.5 MB."""
    used = set("".join(re.findall(r"<math.*?</math>", page, re.DOTALL)))
    if not used:
        return ""
    options = subset.Options(layout_features=["ssty", "dtls", "flac"], hinting=False)
    font = subset.load_font(pandoc.MATHS_FONT, options)
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=[*map(ord, used), *range(32, 127), *_ITALICS, _RADICAL])
    subsetter.subset(font)
    font.flavor = "woff"
    file = io.BytesIO()
    font.save(file)
    url = pandoc.data_url("font/woff", file.getvalue())
    return f'@font-face {{ font-family: "Report Math"; src: url({url}); }}\n'
