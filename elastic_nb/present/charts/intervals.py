"""Estimates with their intervals, one to a row."""

from collections.abc import Sequence
from typing import NamedTuple

import altair as alt
import pandas as pd

from elastic_nb.present import theme
from elastic_nb.present.charts.axis import Axis
from elastic_nb.present.charts.parts import Guide, channel, row_labels, vertical_guides

_ROW_HEIGHT = 22
_TALLEST = 640  # so that the figure fits a page
_WIDTH = 400


class Row(NamedTuple):
    label: str
    value: float
    lower: float
    upper: float
    stressed: bool = False  # a summary of the others, or the primary analysis


def interval_chart(rows: Sequence[Row], axis: Axis, guides: Sequence[Guide]) -> alt.LayerChart:
    data = pd.DataFrame(rows)
    ends = data[["value", "lower", "upper"]]
    if axis.scale == "log":  # an arm without events has no lower end there
        ends = ends.clip(lower=min(ends["upper"].min() / 20, ends[ends > 0].min(axis=None)))
    data[ends.columns] = ends
    axis = axis.spanning([*ends.to_numpy().flat, *(each.value for each in guides)], margin=0.06)
    data["row"], y = row_labels(data["label"])
    data["colour"] = [theme.BLUE if row.stressed else theme.INK for row in rows]
    chart = alt.Chart(data).encode(y=y, color=alt.Color("colour:N", scale=None))
    bars = chart.mark_rule(strokeWidth=1.5).encode(x=channel(alt.X, "lower", axis), x2="upper:Q")
    points = chart.mark_point(
        shape=alt.expr("datum.stressed ? 'diamond' : 'circle'"),
        size=alt.expr("datum.stressed ? 130 : 45"),
    ).encode(x="value:Q")
    height = min(_ROW_HEIGHT * len(rows) + 10, _TALLEST)
    return alt.LayerChart(
        layer=[*vertical_guides(guides, axis), bars, points], width=_WIDTH, height=height
    )
