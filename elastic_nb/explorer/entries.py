"""Boxes in which numbers are typed exactly. Ipywidgets' own number boxes round and clamp them."""

import math
import re
from numbers import Real
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from elastic_nb.explorer.page import (
    script,
    style,
)
from elastic_nb.readers import limits
from elastic_nb.readers import values as v

_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")


def written(value: Any) -> str:
    """The text of a value, with every digit."""
    if v.is_list(value):
        return ", ".join(map(written, value))
    return "" if value is None else str(value).removesuffix(".0")


def _one(text: str) -> Any:
    """A number, or None for no text. Other text is kept, for the design to refuse in its words."""
    word = text.strip().replace("−", "-")
    if re.fullmatch(r"[-+]?[0-9]{1,30}", word):
        return int(word)
    if v.NUMBER.fullmatch(word) and math.isfinite(float(word)):
        return float(word)
    return text.strip() or None


def _several(text: str) -> Any:
    items: list[str] = []
    for part in re.findall(r"[^\s;\[\]]+", text):
        part = part.strip(",")
        items += [part] if _DECIMAL_COMMA.fullmatch(part) else part.split(",")
    numbers = [_one(item) for item in items if item]
    return numbers if len(numbers) > 1 else next(iter(numbers), None)


class Entry(w.Text):
    """Text on the page; in Python, `value` is a number, a list of them, or None if empty."""

    value = traitlets.Any().tag(
        sync=True,
        to_json=lambda value, _: written(value),
        from_json=lambda text, entry: _several(text) if entry.several else _one(text),
    )

    def __init__(self, value: Any = None, *, several: bool = False, **traits: Any) -> None:
        self.several = several
        traits |= style("list" if several else "number")
        super().__init__(value=value, continuous_update=False, **traits)

    @traitlets.validate("value")
    def _as_list(self, proposal: Any) -> Any:
        """Traitlets cannot tell whether an array has changed."""
        return list(proposal.value) if v.is_list(proposal.value) else proposal.value


class Slider(anywidget.AnyWidget):
    """A handle for an entry, which it changes only when the user moves it.

    The slider of ipywidgets snaps a typed value to its own steps, and sends that back.
    """

    _esm = script("slider.js")
    description = traitlets.Unicode().tag(sync=True)
    scale = traitlets.Dict().tag(sync=True)
    value = traitlets.Float().tag(sync=True)

    def __init__(self, entry: Entry, label: str, low: float, high: float, whole: bool) -> None:
        power = math.floor(math.log10((high - low) / 25))
        step = 10.0 ** (max(power, 0) if whole else power)
        low = float(f"{math.ceil(low / step) * step:.12g}")
        super().__init__(
            description=label, scale={"min": low, "max": high, "step": step}, **style("slider")
        )
        self._entry, self._whole = entry, whole
        self._follow()
        entry.observe(self._follow, "value")
        self.observe(self._lead, "value")

    def _follow(self, _: object = None) -> None:
        if isinstance(value := self._entry.value, Real) and abs(float(value)) < limits.LARGEST:
            self.value = float(value)

    def _lead(self, _: object) -> None:
        if self.value != self._entry.value:
            self._entry.value = int(self.value) if self._whole else self.value
