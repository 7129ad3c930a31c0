"""Type I error and power against the true control value."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import altair as alt
import numpy as np

from elastic_nb.present import numbers, theme
from elastic_nb.present.charts.axis import Axis, probability_axis
from elastic_nb.present.charts.parts import Guide, Line, curves

Drift = Sequence[Mapping[str, float | None]]  # the rows of a result's `drift`

NO_BORROWING = "No borrowing"  # a design of this name is drawn in grey
WIDTH = theme.WIDTH - 50  # the labels of guides take the rest


def type1_chart(
    designs: Mapping[str, Drift],
    axis: Axis,
    centre: float,
    alpha: float,
    cap: float | None = None,
    *,
    peak: tuple[float, float, str] | None = None,
    width: int = WIDTH,
    height: int = theme.HEIGHT,
) -> alt.LayerChart:
    lines = _lines(designs, "type1")
    levels = [Guide(alpha, f"α = {numbers.given_percent(alpha)}")]
    if cap and cap > alpha:
        levels.append(Guide(cap, f"Cap {numbers.given_percent(cap)}"))
    # Room above the peak keeps its label clear of the guides' labels.
    top = max(levels[-1].value, *(np.nanmax(np.array(line.y, float)) for line in lines))
    return curves(
        lines,
        axis,
        replace(probability_axis("Type I error"), domain=(0, min(1.15 * top, 1))),
        across=levels,
        upright=[Guide(centre, "History")],
        dots=[peak] if peak else (),
        width=width,
        height=height,
    )


def power_chart(
    designs: Mapping[str, Drift],
    axis: Axis,
    centre: float,
    *,
    width: int = WIDTH,
    height: int = theme.HEIGHT,
) -> alt.LayerChart:
    first = next(iter(designs.values()))
    return curves(
        _lines(designs, "power"),
        axis.spanning(row["control"] or 0.0 for row in first),
        probability_axis("Power", whole=True),
        upright=[Guide(centre, "History")],
        width=width,
        height=height,
    )


def _lines(designs: Mapping[str, Drift], column: str) -> list[Line]:
    """A line for each design, and a second where it has covariates that may stay as they were."""
    lines = []
    for label, drift in designs.items():
        lines.append(_line(label, drift, column))
        if (alone := f"{column}_outcome_alone") in drift[0]:
            lines.append(_line(f"{label}, outcome drifts alone", drift, alone))
    return lines


def _line(label: str, drift: Drift, column: str) -> Line:
    x, y = ([row[name] for row in drift] for name in ("control", column))
    return Line(label, x, y, muted=label == NO_BORROWING)  # type: ignore[arg-type]
