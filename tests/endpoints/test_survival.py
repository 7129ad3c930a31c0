"""Simulated survival arms against theory, and the logrank against statsmodels."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats
from statsmodels.duration.survfunc import survdiff

import elastic_nb as en


def history(n, decimals):
    rng = np.random.default_rng(3)
    time, censored = rng.weibull(0.8, n), rng.uniform(0.5, 4, n)
    return pd.DataFrame({"t": np.minimum(time, censored).round(decimals), "e": time < censored})


def evaluated(rows, **changes):
    keys = {"n_control": 40, "n_treatment": 60, "effect": 0.6, "delta": 2.5, "alpha": 0.05}
    keys |= {"cuts": [0.3, 1], "accrual": 1.5, "follow_up": 0.7, "dropout": 0.2, "trials": 1024}
    study = {"data": rows, "time": "t", "event": "e"}
    return en.evaluate(
        en.Design(endpoint="survival", historical=[study], compare=[], **keys | changes)
    )


@pytest.mark.parametrize(
    ("n", "decimals", "tolerance"),
    [
        (150, 1, 1e-4),  # many ties; the tolerance is single precision
        (150, 8, 1e-4),
        (60_000, 8, 2e-3),  # more times than the table holds, so patients move to the nearest
    ],
)
def test_the_simulated_logrank(n, decimals, tolerance):
    rows = history(n, decimals)
    trials = evaluated(rows).simulate(1.3, 1, patients=True)
    for trial in trials.head(6).itertuples():
        time, event = np.append(rows.t, trial.control_time), np.append(rows.e, trial.control_event)
        expected, _ = survdiff(time, event, np.repeat([0, 1], [n, 40]))
        assert np.sqrt(trial.T) == approx(np.sqrt(expected), abs=tolerance)


def test_events_and_exposure_have_their_expected_values():
    result = evaluated(history(150, 8), trials=16384)
    (study,), trials = result.design.historical, result.simulate(1, 0.5)
    hazards, edges = 0.5 * np.divide(study.events, study.exposure), np.array([0, 0.3, 1, 2.2])

    def at_risk(t):
        cumulative = np.clip(t - edges[:-1], 0, np.diff(edges)) @ hazards
        return 60 * np.exp(-cumulative - 0.2 * t) * min(1, (2.2 - t) / 1.5)

    for j in range(3):
        exposure, _ = integrate.quad(at_risk, edges[j], edges[j + 1])
        for name, expected in ("exposure", exposure), ("events", hazards[j] * exposure):
            column = trials[f"treatment_{name}_{j + 1}"]
            assert column.mean() == approx(expected, abs=4 * column.sem())


def test_stratifying_leaves_patients_independent():
    """Without censoring, the events of an interval are then binomial."""
    result = evaluated(history(150, 8), trials=16384, accrual=0, dropout=0, follow_up=2)
    (study,), events = result.design.historical, result.simulate(1, 1).control_events_1
    chance = -np.expm1(-0.3 * study.events[0] / study.exposure[0])
    observed = np.bincount(events, minlength=41).cumsum() / len(events)
    assert observed == approx(stats.binom.cdf(np.arange(41), 40, chance), abs=1.63 / 128)  # KS, 1%


def test_an_interval_without_historical_events_gets_none():
    rows = pd.DataFrame({"t": [0.1, 0.2, 0.25, 1.2, 1.5, 2, 2.5, 3] * 5, "e": [1] * 40})
    trials = evaluated(rows).simulate(1, 1)
    assert trials.control_events_2.sum() == 0 < trials.control_events_3.sum()
    assert trials.control_exposure_2.mean() > 5


def test_summaries_use_the_stratified_poisson_score_test():
    study = {"n": 90, "events": [30, 20], "exposure": [60, 75]}
    keys = {"n_control": 40, "n_treatment": 60, "effect": 0.6, "delta": 2.5, "alpha": 0.05}
    design = en.Design(
        endpoint="survival", historical=[study], cuts=[1], follow_up=3, trials=512, **keys
    )
    result, arm = en.evaluate(design), {"n": 40, "events": [19, 9], "exposure": [25, 20]}
    shares, totals = np.array([25 / 85, 20 / 95]), np.array([49, 29])
    expected = (28 - totals @ shares) ** 2 / stats.binom.var(totals, shares).sum()
    assert result.elastic[0]["test"] == "Poisson score"
    assert en.analyze(result, arm, arm).congruence == [approx(expected)]
