"""What the explorer and the analysis form share: styles, messages, and showing in a notebook."""

import functools
import threading
import traceback
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import ipywidgets as w
from IPython import get_ipython
from IPython.display import display

from elastic_nb.errors import DesignError
from elastic_nb.present.markup import literal_html

W = TypeVar("W", bound=w.DOMWidget)


def script(name: str) -> str:
    return (Path(__file__).parent / "static" / name).read_text("utf-8")


def escaped(text: object) -> str:
    return literal_html(str(text))


def styled(widget: W, *names: str) -> W:
    """With the classes `en-NAME` of the style sheet."""
    for name in names:
        widget.add_class(f"en-{name}")
    return widget


def labelled(widget: W, text: str) -> W:
    """A label that stays text: Jupyter looks for formulas even in a plain one."""
    widget.description_allow_html, widget.description = True, literal_html(text)
    return widget


def column(children: Iterable[w.Widget], *names: str) -> w.VBox:
    return styled(w.VBox(list(children)), *names)


def row(children: Iterable[w.Widget], *names: str) -> w.HBox:
    return styled(w.HBox(list(children)), "row", *names)


def heading(text: str) -> w.HTML:
    return styled(w.HTML(escaped(text)), "heading")


def hint(text: str) -> w.HTML:
    return styled(w.HTML(escaped(text)), "hint")


def button(text: str, tooltip: str, action: Callable[[], None]) -> w.Button:
    widget = w.Button(description=text, tooltip=tooltip)
    widget.on_click(lambda _: action())
    return widget


def set_visible(widget: w.DOMWidget, visible: object) -> None:
    widget.layout.display = None if visible else "none"


class Notice(w.HTML):
    """A line or a box for what the user must be told. Empty, it takes no room."""

    def __init__(self) -> None:
        super().__init__()
        styled(self, "notice")
        self.clear()

    def clear(self) -> None:
        self._set("")

    def say(self, text: str) -> None:
        self._set(f'<div class="en-note" role="status">{escaped(text)}</div>')

    def busy(self, text: str) -> None:
        self._set(f'<div class="en-note en-busy" role="status">{escaped(text)}</div>')

    def warn(self, warnings: Iterable[str]) -> None:
        self._set("".join(f'<div class="en-warning">{escaped(text)}</div>' for text in warnings))

    def fail(self, error: Exception, subject: str = "") -> None:
        text = escaped(error)
        if not isinstance(error, DesignError):
            subject = "elastic-nb failed. Please report this, with the design."
            trace = escaped("".join(traceback.format_exception(error)))
            text = f"<details><summary>{type(error).__name__}: {text}</summary><pre>{trace}</pre>"
            text += "</details>"
        title = f"<b>{escaped(subject)}</b><br>" if subject else ""
        self._set(f'<div class="en-error" role="alert">{title}{text}</div>')

    def _set(self, markup: str) -> None:
        self.value = markup
        set_visible(self, markup)


def guarded(
    action: Callable[..., object], lock: threading.RLock, failed: Callable[[Exception], None]
) -> Callable[..., None]:
    """A callback that holds the page's lock. Jupyter would show its exceptions nowhere."""

    @functools.wraps(action)
    def callback(*arguments: Any) -> None:
        with lock:
            try:
                action(*arguments)
            except Exception as error:
                failed(error)

    return callback


class Page:
    """A set of widgets that shows in a notebook, without being a widget itself."""

    def __init__(self, children: Iterable[w.Widget]) -> None:
        sheet = w.HTML(f"<style>{script('page.css')}</style>")
        set_visible(sheet, False)
        self._box = column([sheet, *children], "page")
        self._shown_in: int | None = None

    def _ipython_display_(self) -> None:
        """Once for each cell, which may both make the page and end with its name."""
        shell = get_ipython()
        if hasattr(shell, "kernel") and self._shown_in != shell.execution_count:
            self._shown_in = shell.execution_count
            display(self._box)
