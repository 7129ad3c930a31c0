"""The bundled pandoc, and the nodes of its syntax tree."""

import base64
import json
import subprocess
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from elastic_nb.resources import TEMPLATES

STYLES = TEMPLATES / "report"

Node = dict[str, Any]

# Strict Markdown and the few extensions that blocks use: no raw HTML, TeX or Typst can get in.
_READER = "markdown_strict-raw_html-spaced_reference_links-shortcut_reference_links+" + "+".join(
    [
        "all_symbols_escapable",
        "backtick_code_blocks",
        "bracketed_spans",
        "escaped_line_breaks",
        "fenced_divs",
        "header_attributes",
        "implicit_figures",
        "intraword_underscores",
        "link_attributes",
        "lists_without_preceding_blankline",
        "pipe_tables",
        "smart",
        "table_captions",
        "tex_math_dollars",
    ]
)


def _package_file(package: str, path: str) -> Path:
    """A file inside an installed package, found without importing the package."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"Reports need the package {package}.")
    return Path(spec.origin).parent / path


_PROGRAM = _package_file("pypandoc", "files/pandoc")
MATHS_FONT = _package_file("ziamath", "fonts/STIXTwoMath-Regular.ttf")


def run(*options: str, source: str = "") -> bytes:
    command = [str(_PROGRAM), "--sandbox", "--fail-if-warnings", *options]
    done = subprocess.run(command, input=source.encode(), capture_output=True, check=False)
    if done.returncode:
        raise RuntimeError(f"pandoc failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout


def parse(markdown: str) -> Node:
    return json.loads(run(f"--from={_READER}", "--to=json", source=markdown))


def write(tree: Node, to: str, *options: str) -> bytes:
    options = ("--from=json", f"--to={to}", "--wrap=none", "--output=-", *options)
    return run(*options, source=json.dumps(tree))


def walk(tree: Any, **changes: Callable[[Any], Node | None]) -> Any:
    """A copy of the tree, from the leaves up. `Str=f` gives `f` each `Str` node's content.

    A function may edit that content in place, or return another node.
    """

    def visit(each: Node) -> Node:
        change = changes.get(each.get("t", ""))
        return (change and change(each.get("c"))) or each

    return json.loads(json.dumps(tree), object_hook=visit)


def node(kind: str, *content: Any) -> Node:
    return {"t": kind, "c": content[0] if len(content) == 1 else list(content)}


def attributes(style: str = "") -> list[Any]:
    """No identifier, no classes, and perhaps a Word style."""
    return ["", [], [["custom-style", style]] if style else []]


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def metadata(**fields: str | None) -> Node:
    """Document properties that are text, whatever they hold."""
    return {key: node("MetaInlines", [node("Str", text)]) for key, text in fields.items() if text}
