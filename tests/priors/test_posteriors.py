"""T, g, PESS, P, the estimate and its interval under every prior, against brute force."""

import pytest
from pytest import approx

import elastic_nb as en
from tests.priors import cases
from tests.priors.agreement import PROBABILITY, check_analysis
from tests.priors.cases import TRIALS

PAIRS = [(e, p) for e in TRIALS for p in cases.PRIORS if cases.meaningful(e, p)]


@pytest.mark.parametrize(
    ("endpoint", "prior", "trial"), [(*pair, trial) for pair in PAIRS for trial in TRIALS[pair[0]]]
)
def test_analysis(endpoint, prior, trial):
    history, control, treatment = TRIALS[endpoint][trial]
    check_analysis(*cases.standard(endpoint, history, prior), control, treatment)


# Each reverses the direction of the standard design.
MIRRORED = {
    "binary": {"effect": -0.1, "better": "lower", "margin": 0.15},
    "normal": {"effect": 0, "better": "higher", "margin": 3},
    "survival": {"effect": 1, "better": "higher", "margin": 0.45},
}


@pytest.mark.parametrize(("endpoint", "prior"), PAIRS)
def test_margin_in_the_other_direction(endpoint, prior):
    _, control, treatment = TRIALS[endpoint]["ordinary"]
    design = cases.keys(endpoint, prior=prior, **MIRRORED[endpoint])
    analysis = check_analysis(*cases.locked(design), control, treatment)
    assert 0.05 < analysis.probability < 0.99  # or the margin would hardly matter


@pytest.mark.parametrize(
    ("endpoint", "margin"), [("binary", 0.1), ("normal", 1), ("survival", 1.3)]
)
@pytest.mark.parametrize("trial", ["ordinary", "conflict"])
def test_margin(endpoint, margin, trial):
    check_analysis(*cases.locked(cases.keys(endpoint, margin=margin)), *TRIALS[endpoint][trial][1:])


@pytest.mark.parametrize("prior", ["elastic", "normalised power", "commensurate", "robust map"])
@pytest.mark.parametrize(
    "trial", ["no events in the trial", "all events in the trial", "tiny arms"]
)
def test_margin_where_a_rate_has_a_pole(prior, trial):
    design = cases.keys("binary", prior=prior, margin=0.05)
    check_analysis(*cases.locked(design), *TRIALS["binary"][trial][1:])


@pytest.mark.parametrize("endpoint", ["binary", "survival"])
@pytest.mark.parametrize("prior", [name for name in cases.PRIORS if name != "mixture"])
def test_another_initial_prior(endpoint, prior):
    design = cases.keys(endpoint, prior=prior, initial_prior=[0.7, 2.5])
    check_analysis(*cases.locked(design), *TRIALS[endpoint]["conflict"][1:])


@pytest.mark.parametrize(("endpoint", "prior"), [p for p in PAIRS if p[1].startswith("elastic")])
@pytest.mark.parametrize("trial", ["several studies", "conflict"])
def test_sensitivity(endpoint, prior, trial):
    """Also where g is far from what the conflict would give it."""
    history, control, treatment = TRIALS[endpoint][trial]
    result, oracle = cases.standard(endpoint, history, prior)
    analysis = en.analyze(result, control=control, treatment=treatment)
    table = analysis.sensitivity.set_index("g").probability
    for g in (0, 0.002, 0.05, 0.5, 1):
        expected = oracle.effect([g] * len(analysis.g), control, treatment)[0]
        assert table[g] == approx(expected, abs=PROBABILITY)
