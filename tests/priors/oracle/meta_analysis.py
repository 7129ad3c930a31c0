"""The random-effects model on one even lattice, where normal noise is an image filter."""

import numpy as np
from scipy import integrate, ndimage, special, stats

from tests.priors.oracle.endpoints import endpoint_of
from tests.priors.oracle.grids import around, rule


class Predictive:
    """A new study's effect: `mass` at the link-scale nodes `u`, where its value is `value`."""

    def __init__(self, design, low=-24, high=24, step=0.02):
        endpoint = endpoint_of(design)
        self.u = u = np.arange(low, high, step)
        tau_scale, mean_sd, self.inverse_link, log_likelihood = _model(endpoint)
        tau_scale = design.get("map_tau_scale", tau_scale)
        mean_sd = design.get("map_mean_sd", mean_sd)
        log_prior = stats.norm.logpdf(u, design.get("map_mean", 0), mean_sd) if mean_sd else 0
        logs = np.array([log_likelihood(study, u) for study in endpoint.studies])
        likelihoods = np.exp(logs - logs.max(1, keepdims=True))

        def noisy(values, tau):
            return ndimage.gaussian_filter1d(values, tau / step, mode="nearest", truncate=7)

        edges = around(0, tau_scale / 8, 7 * tau_scale, step=0.6)
        taus, weights = rule(edges[len(edges) // 2 :], order=6)
        joint = np.array([noisy(likelihoods, tau).prod(0) for tau in taus]) * np.exp(log_prior)
        joint *= (weights * stats.halfnorm.pdf(taus, scale=tau_scale))[:, None]
        joint /= joint.sum()
        self.tau_mean = taus @ joint.sum(1)
        self.mass = sum(noisy(means, tau) for means, tau in zip(joint, taus, strict=True))
        self.value = self.inverse_link(u)

    def moments(self):
        mean = self.mass @ self.value
        return mean, np.sqrt(self.mass @ (self.value - mean) ** 2)

    def below(self, values):
        cumulative = integrate.cumulative_simpson(self.mass, initial=0)
        return np.interp(values, self.value, cumulative)


def _model(endpoint):
    """The default scales of τ and of the mean, the inverse link, and a study's likelihood."""

    def binomial(study, u):
        return stats.binom.logpmf(study["events"], study["n"], special.expit(u))

    def normal(study, u):
        return stats.norm.logpdf(study["mean"], u, study["sd"] / np.sqrt(study["n"]))

    def poisson(study, u):
        expected = endpoint.hazards @ study["exposure"]
        return stats.poisson.logpmf(sum(study["events"]), np.exp(u) * expected)

    match endpoint.design["endpoint"]:
        case "binary":
            return 1, 2, special.expit, binomial
        case "normal":
            return endpoint.sigma / 2, None, np.array, normal
    return 0.5, 2, np.exp, poisson
