"""Roots of many rising functions at once."""

from collections.abc import Callable

import numpy as np

from elastic_nb.numerics import Array


def rising_root(
    function: Callable[[Array], Array], start: Array, scale: Array, tolerance: float
) -> Array:
    """Where `function`, which rises by about 1 in `scale`, is 0: secants kept in a bracket.

    SciPy's vectorised solver needs a bracket first, which would double the evaluations.
    """
    x, value, run = start, function(start), scale
    low, high = np.full_like(start, -np.inf), np.full_like(start, np.inf)
    for step in range(200):
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        proposal = x - value * run
        done = (np.abs(value) < tolerance) | (high - low < 1e-13 * scale)
        if done.all():
            return np.clip(proposal, low, high)
        bounded = np.isfinite(high - low)
        # Secants can crawl along a plateau, so later on every other step bisects.
        stray = (proposal <= low) | (proposal >= high) | (step > 6 and step % 2 == 1)
        middle = (np.where(bounded, low, x) + np.where(bounded, high, x)) / 2
        proposal = np.where(done, x, np.where(stray & bounded, middle, proposal))
        following = function(proposal)
        rise, moved = following - value, proposal - x
        usable = rise * moved > 0
        run = np.where(usable, np.minimum(moved / np.where(usable, rise, 1), 4 * run), 4 * run)
        run = np.where(done, 0, run)
        x, value = proposal, following
    return x
