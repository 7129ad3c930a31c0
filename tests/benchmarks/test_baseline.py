"""The benchmark's baseline is also a plain Monte Carlo check of the engine."""

import numpy as np
import pytest

import elastic_nb as en
from tests.benchmarks.baseline import PROCEDURES


@pytest.mark.parametrize("endpoint", PROCEDURES)
@pytest.mark.parametrize(("prior", "g"), [("none", 0), ("pooled", 1)])
def test_the_baseline_finds_the_same_power(designs, endpoint, prior, g):
    design = en.read_design(designs / f"paper_{endpoint}.yaml")
    result = en.evaluate(design.replace(prior=prior, compare=[], trials=16384))
    probability = PROCEDURES[endpoint](np.random.default_rng(1), result.design, g, 2000, 2000)
    error = np.sqrt(result.power * (1 - result.power) * (1 / 2000 + 1 / 16384))
    assert np.mean(probability > result.cutoff) == pytest.approx(result.power, abs=3 * error)
