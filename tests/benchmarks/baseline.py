"""The paper's procedure in plain NumPy: simulate trials, and draw from each one's posterior.

Each function simulates `trials` trials at the planned effect and returns their posterior
probabilities that treatment is higher. Chains run side by side, one for each trial. To stay on the
generous side, g is given, history is one pooled study, and no draw is spent on burn-in.
"""

import numpy as np


def binary(rng, design, g, trials, draws):
    n, events = (sum(getattr(study, key) for study in design.historical) for key in ("n", "events"))
    control = rng.binomial(design.n_control, design.control, trials)
    treatment = rng.binomial(design.n_treatment, design.control + design.effect, trials)
    a, b = max(g * (0.1 + events), 0.1), max(g * (0.1 + n - events), 0.1)
    return np.array(
        [
            np.mean(
                rng.beta(0.1 + t, 0.1 + design.n_treatment - t, draws)
                > rng.beta(a + c, b + design.n_control - c, draws)
            )
            for c, t in zip(control, treatment, strict=True)
        ]
    )


def normal(rng, design, g, trials, draws):
    """Gibbs sampling for the control mean and variance; the treatment mean is a t."""
    n, m = design.n_control, design.n_treatment
    control = rng.normal(design.control, design.sd, (trials, n))
    treatment = rng.normal(design.control + design.effect, design.sd, (trials, m))
    mean, squares = control.mean(1), n * control.var(1)
    mean_t, error_t = treatment.mean(1), treatment.std(1, ddof=1) / np.sqrt(m)
    lent = g * sum(study.n / study.sd**2 for study in design.historical)
    theta, higher = mean, np.zeros(trials)
    for _ in range(draws):
        own = n * rng.chisquare(n, trials) / (squares + n * (theta - mean) ** 2)
        precision = own + lent
        theta = (own * mean + lent * design.control) / precision
        theta += rng.standard_normal(trials) / np.sqrt(precision)
        higher += mean_t + error_t * rng.standard_t(m - 1, trials) > theta
    return higher / draws


def survival(rng, design, g, trials, draws):
    """Gibbs sampling for the hazards, and a Metropolis step for the log hazard ratio."""
    events, exposure = np.sum([(s.events, s.exposure) for s in design.historical], axis=0)
    edges = np.array([0, *design.cuts, design.follow_up])

    def arm(n, ratio):
        cumulative = np.append(0, np.cumsum(np.diff(edges) * ratio * events / exposure))
        time = np.interp(rng.exponential(size=(trials, n, 1)), cumulative, edges)
        counts = ((edges[:-1] <= time) & (time < edges[1:])).sum(1)
        return counts, np.clip(time - edges[:-1], 0, np.diff(edges)).sum(1)

    (events_c, exposure_c), (events_t, exposure_t) = (
        arm(design.n_control, design.control),
        arm(design.n_treatment, design.control * design.effect),
    )
    shape = np.maximum(g * (0.1 + events), 0.1) + events_c + events_t
    rate, total = np.maximum(g * (0.1 + exposure), 0.1) + exposure_c, events_t.sum(1)
    beta, higher, stride = np.zeros(trials), np.zeros(trials), 2.4 / np.sqrt(total + 1)
    for _ in range(draws):
        ratio = np.exp(beta)
        hazards = rng.standard_gamma(shape) / (rate + exposure_t * ratio[:, None])
        proposal = beta + stride * rng.standard_normal(trials)
        gain = total * (proposal - beta) - (proposal**2 - beta**2) / 200
        gain -= np.vecdot(hazards, exposure_t) * (np.exp(proposal) - ratio)
        beta = np.where(gain > -rng.standard_exponential(trials), proposal, beta)
        higher += beta > 0
    return higher / draws


PROCEDURES = {"binary": binary, "normal": normal, "survival": survival}
