"""Covariates in the congruence measure, against SciPy's tests and patients drawn one by one."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import elastic_nb as en
from tests.priors import cases
from tests.priors.agreement import check_analysis
from tests.priors.cases import TRIALS, normal, outcomes
from tests.priors.quantiles import PATIENT_TRIALS, check_quantiles

AGE = {"name": "age", "kind": "continuous", "delta": -6}
MALE = {"name": "male", "kind": "binary", "delta": 0.2}
SITE = {"name": "site", "kind": "categorical", "delta": 0.25}
WEIGHTS = {
    "equal": {"covariates": [AGE, MALE, SITE]},
    "unequal": {
        "covariates": [AGE | {"weight": 3}, MALE | {"weight": 0}, SITE | {"weight": 0.5}],
        "outcome_weight": 2,
    },
    "covariates alone": {"covariates": [AGE, MALE, SITE], "outcome_weight": 0},
}


def described(arm, age=55, sd=10, male=0.4, sites=(0.2, 0.5, 0.3)):
    edges = np.round(np.cumsum([0, *sites]) * arm["n"]).astype(int)
    counts = dict(zip("abcd", np.diff(edges).tolist(), strict=False))
    covariates = {
        "age": {"mean": age, "sd": sd},
        "male": {"events": round(male * arm["n"])},
        "site": {"counts": counts},
    }
    return arm | {"covariates": covariates}


def design(endpoint, prior="elastic", history="several", weights="equal"):
    studies = [
        described(study, age=55 + 2 * index, sd=10 - index, male=0.4 + index / 10)
        for index, study in enumerate(cases.HISTORIES[endpoint][history])
    ]
    return cases.keys(endpoint, prior=prior, historical=studies, **WEIGHTS[weights])


@pytest.mark.parametrize("endpoint", cases.DESIGNS)
@pytest.mark.parametrize(
    ("prior", "weights"),
    [
        *((prior, weights) for prior in ("elastic", "elastic_map") for weights in WEIGHTS),
        ("elastic_power", "unequal"),
        ("elastic_commensurate", "unequal"),
    ],
)
def test_analysis(endpoint, prior, weights):
    _, control, treatment = TRIALS[endpoint]["ordinary"]
    control = described(control, age=58, sd=12, male=0.55, sites=(0.1, 0.6, 0.3))
    check_analysis(*cases.locked(design(endpoint, prior, weights=weights)), control, treatment)


@pytest.mark.parametrize(
    "baseline",
    [
        {"sites": (0.1, 0.5, 0.3, 0.1)},  # a level that history lacks
        {"sites": (0, 1, 0), "male": 0},
        {"age": 5000},  # a p-value below the floor, and a chi-square tail that would underflow
        {},
    ],
)
def test_hard_baselines(baseline):
    _, control, treatment = TRIALS["binary"]["ordinary"]
    result, oracle = cases.locked(design("binary", history="huge"))
    check_analysis(result, oracle, described(control, **baseline), treatment)


def test_with_the_joint_prior_only_the_mean_heeds_covariates():
    _, control, treatment = TRIALS["normal"]["ordinary"]
    result, oracle = cases.locked(design("normal") | {"borrow_variance": True})
    check_analysis(result, oracle, described(control, age=58), treatment)


@pytest.mark.parametrize("congruence", ["t", "ks"])
def test_patient_rows(congruence):
    def arm(n, seed):
        rng = np.random.default_rng(seed)
        rows = outcomes(rng.normal(120 + seed, 5, n))
        rows["data"] = rows["data"].assign(
            age=rng.normal(55, 10, n), male=rng.binomial(1, 0.4, n), site=rng.choice([*"abc"], n)
        )
        return rows

    def summarised(rows):
        frame = rows["data"]
        age, counts = frame.age.agg(["mean", "std"]), frame.site.value_counts().to_dict()
        age = {"mean": age["mean"], "sd": age["std"]}
        male = {"events": frame.male.sum()}
        return rows | {"covariates": {"age": age, "male": male, "site": {"counts": counts}}}

    history, control = arm(70, seed=0), arm(30, seed=1)
    keys = design("normal") | {"historical": [history], "congruence": congruence}
    result, oracle = cases.locked(keys)
    oracle.endpoint.studies[0] = summarised(oracle.endpoint.studies[0])
    found = en.analyze(result, control, normal(118, 5, 45)).congruence
    assert found == approx(oracle.congruence(summarised(control)))


def patient_trials(drift, covariate_drift, seed):
    """T and the outcome's mean and sd, for the control arms of the `calibrated` design."""
    rng, shape = np.random.default_rng(seed), (PATIENT_TRIALS, 30)

    def t_test(values, mean, sd):
        own = values.mean(1), values.std(1, ddof=1), 30
        return stats.ttest_ind_from_stats(*own, mean, sd, 70).pvalue

    def chi_square(rates, history):
        own = rng.multinomial(1, rates, shape).sum(1)
        tables, which = np.unique(own, axis=0, return_inverse=True)
        p = [stats.chi2_contingency([each, history], correction=False).pvalue for each in tables]
        return np.array(p)[which]

    y = rng.normal(120 + 5 * drift, 5, shape)
    male, commonest = 0.4 + 0.2 * covariate_drift, 0.5 + 0.25 * covariate_drift
    p = [
        t_test(y, 120, 5),
        t_test(rng.normal(55 - 6 * covariate_drift, 10, shape), 55, 10),
        chi_square([male, 1 - male], [28, 42]),
        chi_square([0.4 * (1 - commonest), commonest, 0.6 * (1 - commonest)], [14, 35, 21]),
    ]
    statistic = -np.log(stats.combine_pvalues(p, axis=0).pvalue)
    return pd.DataFrame({"T": statistic, "mean": y.mean(1), "sd": y.std(1, ddof=1)})


@pytest.fixture(scope="module")
def calibrated():
    changes = {"q0": 0.9, "q1": 0.1, "trials": PATIENT_TRIALS, "control_range": [115, 125]}
    return cases.locked(design("normal", history="one") | changes)[0]


def test_calibration_moves_outcome_and_covariates_together(calibrated):
    samples = (patient_trials(drift, drift, seed=1)["T"] for drift in (0, -1, 1))
    check_quantiles(calibrated.elastic[0], *samples)


@pytest.mark.parametrize(
    ("column", "covariate_drift"), [("type1", -0.5), ("type1_outcome_alone", 0)]
)
def test_type1_error_at_half_of_delta(calibrated, column, covariate_drift):
    control, (function,) = patient_trials(-0.5, covariate_drift, seed=2), calibrated.elastic
    treated = np.random.default_rng(3).normal(117.5, 5, (PATIENT_TRIALS, 45))
    g = 1 / (1 + np.exp(function["a"] + function["b"] * np.log(control[["T"]].to_numpy())))

    mean = np.linspace(110, 126, 161)
    likelihood = stats.t.pdf(mean, 29, control[["mean"]], control[["sd"]] / 30**0.5)
    mass = likelihood * np.exp(-g * 70 * (mean - 120) ** 2 / (2 * 5**2))
    se = treated.std(1, ddof=1, keepdims=True) / 45**0.5
    better = stats.t.cdf(mean, 44, treated.mean(1, keepdims=True), se)
    expected = np.mean((mass * better).sum(1) / mass.sum(1) > calibrated.cutoff)

    found = calibrated.drift.set_index("control")[column][117.5]
    error = np.sqrt(2 * expected * (1 - expected) / PATIENT_TRIALS)  # both sides simulate
    assert found == approx(expected, abs=3.5 * error)
