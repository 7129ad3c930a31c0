"""Where a design's figures, charts and warnings are shown."""

from typing import Any, NamedTuple

import ipywidgets as w

from elastic_nb.appraisal.congruence import leading_measures, profile
from elastic_nb.evaluation import Evaluation
from elastic_nb.explorer.figures import TITLES, Figures, cards
from elastic_nb.explorer.frontend import Charts, live
from elastic_nb.explorer.page import Notice, column, escaped, styled
from elastic_nb.present.charts.congruence import congruence_chart
from elastic_nb.present.charts.drift import NO_BORROWING, Drift, power_chart, type1_chart
from elastic_nb.present.terms import terms_of

_HEIGHT = 150


class Pinned(NamedTuple):
    figures: Figures
    drift: Drift


class Board:
    """Its `state` is also a style: old numbers fade while new ones are on their way."""

    def __init__(self) -> None:
        self.cards = styled(w.HTML(cards(TITLES, None)), "cards")
        self.status = styled(w.HTML(), "status")
        self.charts, self.warnings = Charts(), Notice()
        self.box = column([self.charts, self.warnings])
        self.pinned: Pinned | None = None

    def expire(self) -> None:
        for widget in (self.cards, self.charts):
            styled(widget, "stale")
        self.warnings.clear()
        self.report("busy", "Calibrating…")

    def clear(self) -> None:
        self.show_figures(None)
        self.show_charts([])
        self.warnings.clear()
        self.report("failed", "No result")

    def report(self, state: str, text: str) -> None:
        self.status.value = f'<span role="status" data-state="{state}">{escaped(text)}</span>'

    def show_figures(self, figures: Figures | None, estimate: bool = False) -> None:
        pinned = self.pinned.figures if self.pinned else None
        self.cards.value = cards(TITLES, figures, pinned, "≈ " * estimate)
        self.cards.remove_class("en-stale")

    def show_charts(self, specifications: list[dict[str, Any]]) -> None:
        self.charts.specifications = specifications
        self.charts.remove_class("en-stale")


def drift_charts(evaluation: Evaluation, pinned: Pinned | None) -> list[dict[str, Any]]:
    design, centre = evaluation.design, evaluation.model.prior.centre
    curves: dict[str, Drift] = {"This design": evaluation.drift}
    if pinned:
        curves["Pinned"] = pinned.drift
    if design.prior != "none":
        curves[NO_BORROWING] = evaluation.no_borrowing.drift
    controls = (row["control"] or 0.0 for drift in curves.values() for row in drift)
    axis = terms_of(design).axis().spanning(controls)
    type1 = type1_chart(curves, axis, centre, design.alpha, design.type1_cap, height=_HEIGHT)
    power = power_chart(curves, axis, centre, height=_HEIGHT)
    return [live(type1, half=True), live(power, half=True)]


def congruence_charts(evaluation: Evaluation) -> list[dict[str, Any]]:
    charts, several = [], len(evaluation.design.historical) > 1
    indices = leading_measures(evaluation.model)
    for index in indices:
        found = profile(evaluation, index)
        chart = congruence_chart(found, height=_HEIGHT)
        if several or len(indices) > 1:
            chart = chart.properties(title=f"{found.measure.study}: {found.measure.aspect}")
        charts.append(live(chart))
    return charts
