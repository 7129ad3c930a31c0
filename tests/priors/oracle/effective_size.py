"""The effective sample size of a mixture, from the definition in Neuenschwander et al. (2020)."""

import numpy as np
from scipy import special, stats

from tests.priors.oracle.endpoints import columns
from tests.priors.oracle.grids import around, rule


def effective_size(endpoint, components):
    """The mean of the prior's curvature over one patient's information, on the natural scale.

    With a shape below 1 that has no mean, and the moment size is given.
    """
    return _SIZES[endpoint.design["endpoint"]](endpoint, components)


def _mean_ratio(log_masses, slopes, curvatures, log_information):
    """From each component's mass, −(log density)′ and −(log density)″ at the nodes."""
    share = special.softmax(log_masses, axis=0)
    centred = slopes - (share * slopes).sum(0)
    curvature = (share * (curvatures - centred**2)).sum(0)
    log_size = np.log(np.abs(curvature) + 1e-320) - log_information
    return np.sign(curvature) @ np.exp(special.logsumexp(log_masses, axis=0) + log_size)


def _moments(weight, law):
    mean = (weight * law.mean()).sum()
    return mean, (weight * (law.var() + law.mean() ** 2)).sum() - mean**2


def _beta(endpoint, components):
    weight, a, b = columns(components, "weight", "a", "b")
    if min(a.min(), b.min()) < 1:
        mean, variance = _moments(weight, stats.beta(a, b))
        return mean * (1 - mean) / variance - 1
    u, w = rule(around(endpoint.peak(endpoint.merged(), 0)[0], 0.01, 600, step=0.05))
    p, q = special.expit(u), special.expit(-u)
    # Slopes are multiplied by pq, and curvature and information by its square, lest they overflow.
    slopes, curvatures = (a - 1) * q - (b - 1) * p, (a - 1) * q**2 + (b - 1) * p**2
    log_masses = np.log(weight * w) + endpoint.log_beta(a, b, u)
    return _mean_ratio(log_masses, slopes, curvatures, np.log(p * q))


def _gamma(endpoint, components):
    weight, a, b = columns(components, "weight", "a", "b")
    events_per_patient = endpoint.hazards @ endpoint.merged()["exposure"] / endpoint.patients
    if a.min() < 1:
        mean, variance = _moments(weight, stats.gamma(a, scale=1 / b))
        return mean / variance / events_per_patient
    u, w = rule(np.unique(around(0, 0.01, 600, step=0.05).clip(max=20)))
    log_masses = np.log(weight * w) + endpoint.log_gamma(a, b, u)
    return _mean_ratio(log_masses, a - 1 - b * np.exp(u), a - 1, u + np.log(events_per_patient))


def _normal(endpoint, components):
    weight, mean, sd = columns(components, "weight", "mean", "sd")
    u, w = rule(around(mean[0, 0], sd.min(), 12 * sd.max() + np.ptp(mean), step=0.05))
    log_masses = np.log(weight * w) + stats.norm.logpdf(u, mean, sd)
    return _mean_ratio(log_masses, (u - mean) / sd**2, sd**-2, -2 * np.log(endpoint.sigma))


_SIZES = {"binary": _beta, "normal": _normal, "survival": _gamma}
