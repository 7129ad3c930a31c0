"""P(treatment rate − control rate > threshold) for every pair of counts."""

import numpy as np

from elastic_nb.endpoints.binary.posterior import BinaryPosterior
from elastic_nb.numerics import Array

_NEGLIGIBLE = 1e-13
_ROWS = 128  # control counts that share one window of nodes and of treatment counts


class Band:
    """In a large trial nearly all of the table is 0 or 1, so only the band between is kept.

    The posterior's control arm holds counts in rising order; the probability rises along a row.
    """

    def __init__(self, posterior: BinaryPosterior, threshold: float) -> None:
        nodes, rows = posterior.grid(threshold), len(posterior.control.control)
        tail = nodes.treatment_tail(posterior.control.initial, posterior.treatment.n)
        blocks, first, length = [], np.empty(rows, int), np.empty(rows, int)
        for start in range(0, rows, _ROWS):
            run = slice(start, start + _ROWS)
            masses = posterior.control.take(run).masses(nodes)
            used = np.flatnonzero(masses.max(0) > _NEGLIGIBLE)
            low, high = used[0], used[-1] + 1
            left = min(np.searchsorted(tail[low], _NEGLIGIBLE), tail.shape[1] - 1)
            right = np.searchsorted(tail[high - 1], 1 - 1e-10) + 1
            block = masses[:, low:high] @ tail[low:high, left:right]
            first[run], length[run] = left, block.shape[1]
            # With twice its row number added, the whole table is sorted: one search serves all.
            block += 2 * np.arange(start, start + len(block))[:, None]
            blocks.append(block.ravel())
        self._flat = np.concatenate(blocks) if len(blocks) > 1 else blocks[0]
        self._first, self._length, self._floors = first, length, 2.0 * np.arange(rows)
        self._offsets = length.cumsum() - length - first

    @property
    def nbytes(self) -> int:
        return self._flat.nbytes + 4 * self._floors.nbytes

    def edge(self, level: float) -> Array:
        """For each control count, the first treatment count whose probability passes `level`."""
        return self._flat.searchsorted(self._floors + level, side="right") - self._offsets

    def at(self, control: Array, treatment: Array) -> Array:
        first = self._first[control]
        inside = np.clip(treatment, first, first + self._length[control] - 1)
        stored = self._flat[self._offsets[control] + inside] - self._floors[control]
        return np.where(treatment == inside, np.clip(stored, 0, 1), treatment > inside)
