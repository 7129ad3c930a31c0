"""What it means for an analysis to agree with the oracle."""

from pytest import approx

import elastic_nb as en

# Both sides evaluate a closed form, so only rounding separates them.
ROUNDING = 1e-9
# A tenth of the step between cutoffs, which have four decimals: at this, quadrature cannot move a
# decision that the printed figures leave clear. Doubling the oracle's grids moves it far less.
PROBABILITY = 1e-5
# Estimates and effective sample sizes are printed with three or four digits.
PRINTED = 1e-4


def check_analysis(result, oracle, control, treatment):
    analysis = en.analyze(result, control=control, treatment=treatment)
    g = oracle.g(control)
    assert analysis.congruence == approx(oracle.congruence(control), rel=ROUNDING, abs=ROUNDING)
    assert analysis.g == approx(g, abs=ROUNDING)
    assert analysis.pess == approx(oracle.pess(g, control), rel=PRINTED, abs=PRINTED)

    ends = analysis.lower, analysis.upper
    probability, mean, below = oracle.effect(g, control, treatment, ends)
    assert analysis.probability == approx(probability, abs=PROBABILITY)
    assert below == approx([0.025, 0.975], abs=PROBABILITY)
    estimate, lower, upper = map(oracle.endpoint.link, (analysis.estimate, *ends))
    assert (estimate - mean) / (upper - lower) == approx(0, abs=PRINTED)
    return analysis
