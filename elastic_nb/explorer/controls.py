"""The controls of a design, and the design that they describe."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as w

from elastic_nb.design import Design, settling
from elastic_nb.design.keys import KEYS
from elastic_nb.evaluation import Evaluation
from elastic_nb.explorer import labels
from elastic_nb.explorer.entries import Entry, Slider, written
from elastic_nb.explorer.history import HistoryEditor
from elastic_nb.explorer.page import column, heading, labelled, row, set_visible, styled
from elastic_nb.present.terms import terms_of
from elastic_nb.readers import limits
from elastic_nb.readers import values as v


class Controls:
    """Only what the user has changed is laid over the first design, so its other keys survive."""

    def __init__(self, design: Design, changed: Callable[[], None]) -> None:
        self._first, self._changed, self._quiet = design, changed, False
        self._history = HistoryEditor(design, changed)
        self.widgets: dict[str, Any] = {"historical": self._history}
        self.labels: dict[str, labels.Label] = {}
        self._rows: dict[str, w.HBox] = {}
        self._headings: list[tuple[w.HTML, list[str]]] = []
        pages = {
            "Design": self._page(labels.usual(design)),
            "History": self._history,
            "More": self._page(labels.rare(design)),
        }
        self._initial = {key: self.widgets[key].value for key in self.labels}
        self.box = styled(w.Tab(list(pages.values()), titles=list(pages)), "controls")

    def design(self) -> Design:
        """Raises `DesignError`. Also hides the controls that the design has no use for."""
        values, idle = self.values(), self._idle()
        for key, line in self._rows.items():
            set_visible(line, key not in idle)
        for title, keys in self._headings:
            set_visible(title, set(keys) - idle)
        changes = {key: value for key, value in values.items() if value != self._initial[key]}
        if not changes and not self._history.edited:
            return self._first
        if self._history.edited:
            changes["historical"] = self._history.studies()
        return self._first.replace(**changes | dict.fromkeys(idle))

    def values(self) -> dict[str, Any]:
        return {key: self.widgets[key].value for key in self.labels}

    def set(self, values: Mapping[str, Any]) -> None:
        """Several at once, as one change."""
        self._quiet = True
        for key, value in values.items():
            self.widgets[key].value = value
        self._quiet = False
        self._changed()

    def blame(self, error: Exception | None) -> str:
        """Mark the control whose key an error names first, and give its label."""
        words = re.findall(r"(?<!\w)(?<![Tt]he )\w+", str(error or ""))
        culprit = next((word for word in words if word in self.labels), None)
        if self._history.faulty:
            culprit = None
        for key, line in self._rows.items():
            (line.add_class if key == culprit else line.remove_class)("en-bad")
        return self.labels[culprit].text if culprit else "History" * self._history.faulty

    def show_derived(self, evaluation: Evaluation | None) -> None:
        """In the empty boxes, what was found for them."""
        found: dict[str, str] = {}
        if evaluation:
            model, chosen = evaluation.model, evaluation.calibration.chosen
            found = {
                "control": f"{model.control:.4g}",
                "control_range": "{:.4g}, {:.4g}".format(*model.control_range),
                "cutoff": written(evaluation.rule.cutoff),
                "cuts": written(evaluation.design.cuts),
                "q0": written(chosen and chosen.q0),
                "q1": written(chosen and chosen.q1),
            }
            found |= {key: f"{value:.4g}" for key, value in model.endpoint.derived_keys().items()}
        for key, label in self.labels.items():
            if label.empty:
                value = found.get(key) if self.widgets[key].value is None else None
                meaning = f"{label.empty}: " * (key in ("q0", "q1", "cutoff"))
                self.widgets[key].placeholder = meaning + value if value else label.empty

    def _idle(self) -> frozenset[str]:
        values = self.values()
        given = {**self._first._given, "prior": values["prior"]}
        idle = {key for key in values if not settling.used(given, key)}
        if not any(isinstance(entry, Mapping) for entry in self._first.compare):
            if values["elastic_function"] == "step":
                idle |= {"q1", "shape", "c1", "c2"}
            if values.get("borrow_variance") is False:
                idle.add("variance_delta")
        return frozenset(idle)

    def _page(self, groups: labels.Groups) -> w.VBox:
        children = []
        for title, group in groups.items():
            keys = [key for key in group if self._first.endpoint in KEYS[key].endpoints]
            self._headings.append((heading(title), keys))
            children += [self._headings[-1][0], *(self._row(key, group[key]) for key in keys)]
        return column(children)

    def _row(self, key: str, label: labels.Label) -> w.HBox:
        value, default = v.plain(self._first._given.get(key)), KEYS[key].default
        if label.options:
            options = [(text, option) for option, text in label.options.items()]
            widget = w.Dropdown(options=options, value=default if value is None else value)
        else:
            single = isinstance(value, list) and len(value) == 1
            placeholder = label.empty or written(default)
            widget = Entry(
                value[0] if single else value, several=label.several, placeholder=placeholder
            )
        labelled(widget, label.text).tooltip = f"{label.help}. In a design file: {key}"
        widget.observe(lambda _: self._quiet or self._changed(), "value")
        reach = _reach(self._first, key)
        sliders = [Slider(widget, label.text, *reach)] if reach else []
        self.widgets[key], self.labels[key] = widget, label
        self._rows[key] = row([widget, *sliders], "field", f"key-{key}")
        return self._rows[key]


def _reach(design: Design, key: str) -> tuple[float, float, bool] | None:
    """The ends of a key's slider, around the first design, and whether it counts."""
    value, null = getattr(design, key), terms_of(design).no_effect
    if key in ("n_control", "n_treatment"):
        return max(value / 5, 2), min(3 * value + 10, limits.ARM), True
    if key in ("effect", "delta") and value != null:
        ends = [value**k if null else value * k for k in (0.25, 2)]
        return min(ends), max(ends), False
    return None
