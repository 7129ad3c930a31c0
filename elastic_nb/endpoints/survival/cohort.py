"""Simulated patients: entry, dropout and piecewise exponential times.

Times are single precision, which halves the work and is far finer than any trial records them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from elastic_nb.numerics import Array
from elastic_nb.numerics.cache import remembered
from elastic_nb.numerics.points import Points
from elastic_nb.numerics.quadrature import panels


@dataclass(frozen=True)
class Schedule:
    cuts: tuple[float, ...]
    follow_up: float
    accrual: float
    dropout: float

    @property
    def duration(self) -> float:
        return self.accrual + self.follow_up

    @cached_property
    def starts(self) -> Array:
        return np.array([0.0, *self.cuts])

    @cached_property
    def _widths(self) -> Array:
        """Of the intervals, as far as anyone is followed."""
        return np.diff(np.minimum([*self.starts, np.inf], 2 * self.duration))

    def cumulative_hazard(self, hazards: Array, time: Array) -> Array:
        widths = np.diff([*self.starts, np.inf])
        return np.clip(np.asarray(time)[..., None] - self.starts, 0, widths) @ hazards

    def event_probability(self, hazards: Array) -> float:
        """The chance that a patient's event is observed."""
        steps = self.duration * np.append(np.linspace(0, 1, 17), 0.5 ** np.arange(5, 30))
        edges = np.union1d(steps, np.minimum([*self.cuts, self.follow_up], self.duration))
        time, weight = panels(edges, 8)
        followed = np.exp(-self.dropout * time)
        if self.accrual:
            followed *= np.minimum((self.duration - time) / self.accrual, 1)
        hazard = hazards[np.searchsorted(self.cuts, time)]
        return float(weight @ (hazard * np.exp(-self.cumulative_hazard(hazards, time)) * followed))

    def follow(
        self, points: Points, run: slice, role: int, n: int, hazards: Array
    ) -> tuple[Array, Array]:
        """Observed times, and whether each is an event: (trials of this run, patients)."""
        key = (points.seed, points.dimensions, run.start, run.stop, role, n)
        fate = remembered(key, lambda: _exponentials(points, run, role, n))
        censored: Array | np.float32 = np.float32(self.duration)
        if self.accrual or self.dropout:
            censored = remembered((self, key), lambda: self._censoring(points, run, role, n))

        # Invert the cumulative hazard, one interval at a time.
        time, spent = np.zeros_like(fate), np.empty_like(fate)
        reached = np.cumsum([0, *(hazards * self._widths)[:-1]])
        for start, hazard, width in zip(reached, hazards, self._widths, strict=True):
            np.subtract(fate, np.float32(start), out=spent)
            spent *= np.float32(min(1 / max(hazard, 1e-300), 1e12 * self.duration))
            time += np.clip(spent, np.float32(0), np.float32(width), out=spent)
        event = time < censored
        return np.minimum(time, censored, out=time), event

    def _censoring(self, points: Points, run: slice, role: int, n: int) -> Array:
        shape = (run.stop - run.start, n)
        entry = points.generator(role, run.start, 1).random(shape, np.float32)
        time = self.follow_up + self.accrual * entry
        if self.dropout:
            leaving = points.generator(role, run.start, 2).standard_exponential(shape, np.float32)
            time = np.minimum(time, leaving / self.dropout)
        return time

    def totals(self, time: Array, event: Array) -> tuple[Array, Array]:
        """Events and exposure in each interval: (intervals, trials)."""
        ones, work = np.ones(time.shape[1], np.float32), np.empty_like(time)
        event_time = np.where(event, time, np.float32(np.inf))
        events, exposure = [], []
        for end in np.array([*self.cuts, np.inf], np.float32):
            events.append(np.less(event_time, end, out=work) @ ones)
            exposure.append(np.minimum(time, end, out=work) @ ones)
        return np.diff(events, axis=0, prepend=0), np.diff(exposure, axis=0, prepend=0)


def _exponentials(points: Points, run: slice, role: int, n: int) -> Array:
    """Unit exponentials. Their sum, which is independent of their shares, is a Sobol coordinate."""
    shape = (run.stop - run.start, n)
    draws = points.generator(role, run.start, 0).standard_exponential(shape, np.float32) + 1e-12
    draws *= (points.gamma(role, n)[run] / draws.sum(1)).astype(np.float32)[:, None]
    return draws
