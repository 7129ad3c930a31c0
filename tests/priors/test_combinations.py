"""Every endpoint with every prior, from the design to its operating characteristics."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import elastic_nb as en
from tests.priors import cases
from tests.priors.agreement import PRINTED, PROBABILITY, ROUNDING
from tests.priors.cases import binary
from tests.priors.quantiles import PATIENT_TRIALS, check_quantiles


def arm(row, role):
    """A listed trial's arm as a summary."""
    own = row.filter(regex=f"^{role}_").rename(lambda name: name.removeprefix(f"{role}_"))
    if "exposure_1" not in own:
        return own.to_dict()
    return {"n": own["n"]} | {key: own.filter(like=key).tolist() for key in ("events", "exposure")}


@pytest.mark.parametrize("history", ["one", "several"])
@pytest.mark.parametrize("prior", cases.PRIORS)
@pytest.mark.parametrize("endpoint", cases.DESIGNS)
def test_every_endpoint_with_every_prior(endpoint, prior, history):
    design = cases.keys(endpoint, history, prior, trials=512)
    if not cases.meaningful(endpoint, prior):
        with pytest.raises(en.DesignError, match="mixture"):
            en.Design(**design)
        return
    result = en.evaluate(en.Design(**design))
    # The cutoff comes from one set of trials and the type I error from another.
    assert result.type1 <= 0.05 + 3 * np.sqrt(2) * result.se["type1"]
    assert result.type1 <= result.max_type1 <= 1
    assert result.power > 0.4
    assert np.isfinite(result.scenarios.to_numpy()).all()

    # Where the decision is closest, and at random, the listing holds the oracle's own figures.
    scenario, oracle = result.scenarios.iloc[3], cases.standard(endpoint, history, prior)[1]
    trials = result.simulate(scenario.control, scenario.treatment)
    assert trials.weight @ trials.success == approx(scenario.success, abs=ROUNDING)
    closest = trials.loc[[(trials.P - result.cutoff).abs().idxmin()]]
    for _, row in pd.concat([closest, trials.sample(1, random_state=1)]).iterrows():
        control, g = arm(row, "control"), row.filter(regex=r"^g(_\d)?$").tolist()
        statistics = row.filter(regex=r"^T(_\d)?$").tolist()
        assert statistics == approx(oracle.congruence(control), abs=1e-5)  # single-precision times
        probability = oracle.effect(g, control, arm(row, "treatment"))[0]
        assert approx(probability, abs=PROBABILITY) == row.P


@pytest.mark.parametrize("prior", cases.PRIORS)
def test_a_small_binary_design_outcome_by_outcome(prior):
    scenario = {"control": 0.45, "treatment": 0.7}
    design = cases.keys("binary", "several", prior, n_control=5, n_treatment=6, alpha=0.1)
    result, oracle = cases.locked(design | {"control": 0.3, "scenarios": [scenario]})

    controls, treatments = ([binary(x, n) for x in range(n + 1)] for n in (5, 6))
    pess, table = [], []
    for control in controls:
        g = oracle.g(control)
        pess.append(oracle.pess(g, control))
        table.append([np.hstack(oracle.effect(g, control, each, [0.25])) for each in treatments])
    probability, estimate, below = np.moveaxis(table, -1, 0)

    def average(values, control, treatment):
        chances = stats.binom.pmf(range(6), 5, control), stats.binom.pmf(range(7), 6, treatment)
        return chances[0] @ np.broadcast_to(values, (6, 7)) @ chances[1]

    assert average(probability > result.cutoff, 0.3, 0.3) == approx(result.type1)
    assert result.type1 <= 0.1 < average(probability > result.cutoff - 1e-4, 0.3, 0.3)
    expected = {
        "success": probability > result.cutoff,
        "pess": np.array(pess)[:, None],
        "bias": estimate - 0.25,
        "mse": (estimate - 0.25) ** 2,
        "coverage": np.abs(below - 0.5) <= 0.475,
    }
    for name, values in expected.items():
        assert result.scenarios[name][0] == approx(average(values, **scenario), rel=PRINTED), name


@pytest.mark.parametrize("prior", ["elastic", "elastic_map"])
def test_binary_quantiles_of_several_studies(prior):
    """Each study drifts from its own rate, and a MAP from its median."""
    result, oracle = cases.locked(cases.keys("binary", "several", prior, q0=0.7, q1=0.4, delta=0.2))
    centres = [result.map["q500"]] if result.map else [31 / 90, 9 / 41, 70 / 160]
    statistics = np.array([oracle.congruence(binary(x, 30)) for x in range(31)]).T
    for function, centre, values in zip(result.elastic, centres, statistics, strict=True):
        chances = stats.binom.pmf(range(31), 30, centre + np.array([[0], [-0.2], [0.2]]))
        t0, *t1 = (
            np.quantile(values, level, weights=weights, method="inverted_cdf").item()
            for level, weights in zip((0.7, 0.4, 0.4), chances, strict=True)
        )
        assert (function["t0"], function["t1"]) == approx((t0, min(t1)), rel=ROUNDING)


def test_survival_quantiles_of_several_studies():
    """Each study's control arms come from its own hazards, with accrual and dropout."""
    timing = {"accrual": 20, "follow_up": 10, "dropout": 0.01}
    changes = {"q0": 0.7, "q1": 0.4, "trials": PATIENT_TRIALS, **timing}
    result, _ = cases.locked(cases.keys("survival", "several", **changes))
    rng, shape = np.random.default_rng(1), (PATIENT_TRIALS, 30)

    def scores(study, ratio):
        early, late = ratio * np.divide(study["events"], study["exposure"])
        time = rng.exponential(1 / early, shape)
        time = np.where(time < 12, time, 12 + rng.exponential(1 / late, shape))
        end = np.minimum(rng.uniform(10, 30, shape), rng.exponential(100, shape))
        seen, died = np.minimum(time, end), time < end
        events = np.array([died & (seen < 12), died & (seen >= 12)]).sum(-1).T
        exposure = np.array([np.minimum(seen, 12), np.maximum(seen - 12, 0)]).sum(-1).T
        total, share = events + study["events"], exposure / (exposure + study["exposure"])
        return (events - total * share).sum(1) ** 2 / (total * share * (1 - share)).sum(1)

    for function, study in zip(result.elastic, cases.HISTORIES["survival"]["several"], strict=True):
        check_quantiles(function, *(scores(study, ratio) for ratio in (1, 2.5, 0.4)))
