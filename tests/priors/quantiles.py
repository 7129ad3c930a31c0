"""Check a calibrated quantile of T against control arms that the test simulates for itself."""

import numpy as np
from pytest import approx

PATIENT_TRIALS = 8192


def check_quantiles(function, congruent, *drifted):
    """Each argument is a sample of T. Both sides simulate, so allow 3.5 standard errors of both.

    T may be discrete, so a quantile is right if its level lies within the jump there.
    """
    for level, value, samples in (
        (function["q0"], function["t0"], [congruent]),
        (function["q1"], function["t1"], drifted),
    ):
        below = max(np.mean(sample < value - 1e-9) for sample in samples)
        up_to = max(np.mean(sample <= value + 1e-9) for sample in samples)
        error = np.sqrt(2 * level * (1 - level) / PATIENT_TRIALS)
        assert np.clip(level, below, up_to) == approx(level, abs=3.5 * error)
