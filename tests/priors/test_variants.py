"""The shape exponent, the step function, Kolmogorov–Smirnov congruence and the joint prior."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import elastic_nb as en
from tests.priors import cases
from tests.priors.agreement import PROBABILITY, check_analysis
from tests.priors.cases import TRIALS, normal, outcomes
from tests.priors.oracle.congruence import elastic
from tests.priors.quantiles import PATIENT_TRIALS, check_quantiles

SINGLE = ["elastic", "elastic_power", "elastic_commensurate"]


@pytest.mark.parametrize("endpoint", cases.DESIGNS)
@pytest.mark.parametrize("shape", [0.5, 2, 3])
def test_shape(endpoint, shape):
    result, oracle = cases.locked(cases.keys(endpoint, shape=shape, c1=0.95, c2=0.02))
    (function,) = result.elastic
    assert function["t0"] < 1 < function["t1"]  # so the logarithm takes both signs
    # a and b are rounded to ten digits.
    assert elastic(function, function["t0"], shape) == approx(0.95, abs=1e-8)
    assert elastic(function, function["t1"], shape) == approx(0.02, abs=1e-8)
    check_analysis(result, oracle, *TRIALS[endpoint]["ordinary"][1:])


@pytest.mark.parametrize("endpoint", cases.DESIGNS)
@pytest.mark.parametrize(("trial", "g"), [("ordinary", 1), ("conflict", 0)])
def test_step_function(endpoint, trial, g):
    design = cases.keys(endpoint, elastic_function="step", q0=0.97, trials=1024)
    assert check_analysis(*cases.locked(design), *TRIALS[endpoint][trial][1:]).g == [g]


def scores(mean, sd, n, seed):
    """Whole numbers, so that there are ties within and between the arms."""
    return outcomes(np.random.default_rng(seed).normal(mean, sd, n).round())


@pytest.mark.parametrize("prior", SINGLE)
@pytest.mark.parametrize("studies", [1, 2])
@pytest.mark.parametrize("borrow_variance", [False, True])
def test_kolmogorov_smirnov(prior, studies, borrow_variance):
    history = [scores(120, 5, 70, seed=1), scores(122, 6, 40, seed=2)][:studies]
    design = cases.keys("normal", prior=prior, historical=history, congruence="ks")
    design |= {"borrow_variance": borrow_variance}
    check_analysis(*cases.locked(design), scores(122, 6, 30, seed=3), normal(118.9, 4.4, 45))


def test_kolmogorov_smirnov_calibration():
    history = scores(120, 5, 70, seed=1)
    values, rng = history["data"].y.to_numpy(), np.random.default_rng(2)
    design = cases.keys("normal", historical=[history], congruence="ks", q0=0.8, q1=0.2)
    result, _ = cases.locked(design | {"trials": PATIENT_TRIALS})

    def distances(drift):
        arms = rng.normal(values.mean() + drift, values.std(ddof=1), (PATIENT_TRIALS, 30))
        # History's distribution function is flat between its values, so the gap peaks at one.
        own, past = (arms[..., None] <= np.unique(values)).mean(1), stats.ecdf(values).cdf
        after = past.probabilities
        return np.maximum(abs(own - after), abs(own - np.append(0, after[:-1]))).max(1)

    check_quantiles(result.elastic[0], *map(distances, (0, -5, 5)))


@pytest.mark.parametrize("prior", SINGLE)
@pytest.mark.parametrize("trial", TRIALS["normal"])
def test_joint_prior(prior, trial):
    history, control, treatment = TRIALS["normal"][trial]
    design = cases.keys("normal", history, prior, borrow_variance=True)
    check_analysis(*cases.locked(design), control, treatment)


def test_joint_prior_calibration():
    design = cases.keys("normal", borrow_variance=True, variance_delta=3, q0=0.8, q1=0.2)
    result, _ = cases.locked(design | {"trials": PATIENT_TRIALS})
    rng = np.random.default_rng(3)

    def ratios(true_ratio):
        ratio = rng.normal(0, true_ratio**0.5, (PATIENT_TRIALS, 30)).var(axis=1, ddof=1)
        return np.maximum(ratio, 1 / ratio)

    assert [each["aspect"] for each in result.elastic] == ["outcome", "variance"]
    check_quantiles(result.elastic[1], *map(ratios, (1, 1 / 3, 3)))


def appendix_d(g, n_h, mean_h, mle_h, n_c, mean_c, squares_c):
    """The shape and scale of the variance's posterior, as the paper prints them, with m = 1."""
    lent = ((n_h - 7) / 2 + 1) * g
    scale = (squares_c + n_h * g * mean_h**2) / 2
    scale -= (n_h * g * mean_h + n_c * mean_c) ** 2 / (2 * n_h * g + 2 * n_c)
    return (n_c + 4) / 2 + lent, scale + n_h * mle_h / (n_h - 3) * (1 + lent)


def appendix_k1(g, n_h, mean_h, mle_h, n_c, mean_c, squares_c):
    scale = (squares_c + g * n_h * mean_h**2 + g * n_h * mle_h) / 2
    scale -= (g * n_h * mean_h + n_c * mean_c) ** 2 / (2 * n_h * g + 2 * n_c)
    return 1 + (g * n_h + n_c - 3) / 2, scale


@pytest.mark.parametrize(
    ("appendix", "g"), [(appendix_d, 1), (appendix_k1, 1), (appendix_k1, 0.3), (appendix_k1, 0.01)]
)
def test_joint_prior_is_the_papers_where_they_should_agree(appendix, g):
    result, _ = cases.locked(cases.keys("normal", borrow_variance=True))
    analysis = en.analyze(result, normal(123, 7, 12), normal(118.9, 4.4, 45))

    shape, scale = appendix(g, 70, 120, 5**2 * 69 / 70, 12, 123, 11 * 7**2 + 12 * 123**2)
    size = 70 * g + 12
    control = stats.t(2 * shape, (70 * g * 120 + 12 * 123) / size, np.sqrt(scale / shape / size))
    treatment = stats.t(44, 118.9, 4.4 / 45**0.5)
    expected, _ = integrate.quad(lambda x: treatment.pdf(x) * control.sf(x), 110, 128)
    assert analysis.sensitivity.set_index("g").probability[g] == approx(expected, abs=PROBABILITY)


@pytest.mark.parametrize(
    ("endpoint", "prior", "changes"),
    [
        *((e, prior, {}) for e in cases.DESIGNS for prior in [*SINGLE, "elastic_map"]),
        *(("normal", prior, {"borrow_variance": True}) for prior in SINGLE),
    ],
)
def test_g_of_zero_is_no_borrowing(endpoint, prior, changes):
    arms = TRIALS[endpoint]["ordinary"][1:]
    analysis = en.analyze(cases.locked(cases.keys(endpoint, "several", prior, **changes))[0], *arms)
    expected = en.analyze(cases.standard(endpoint, "several", "none")[0], *arms).probability
    assert analysis.sensitivity.probability[0] == approx(expected, abs=PROBABILITY)


@pytest.mark.parametrize("prior", SINGLE[1:])
def test_the_variants_coincide_for_a_normal_mean(prior):
    variant, plain = (cases.standard("normal", "several", name)[0] for name in (prior, "elastic"))
    assert variant.cutoff == plain.cutoff
    assert variant.drift.to_numpy() == approx(plain.drift.to_numpy())
