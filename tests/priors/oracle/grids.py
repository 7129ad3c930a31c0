"""Dense grids, and a convolution done on them."""

import numpy as np
from scipy import special, stats
from scipy.interpolate import CubicSpline


def rule(*edges, order=8):
    """Gauss–Legendre nodes and weights between all these edges, along the last axis."""
    edges = np.sort(np.concatenate(edges, axis=-1))
    x, w = special.roots_legendre(order)
    half = np.diff(edges)[..., None] / 2
    shape = (*edges.shape[:-1], -1)
    return (edges[..., :-1, None] + half * (1 + x)).reshape(shape), (half * w).reshape(shape)


def around(centre, scale, reach, step=0.3):
    """Points that are `step` scales apart at the centre, and further apart away from it."""
    end = np.arcsinh(reach / scale)
    return centre + scale * np.sinh(np.linspace(-end, end, 2 * int(end / step) + 3))


def log_integral(logs, weights):
    return special.logsumexp(logs, b=weights, axis=-1)


def blurred(log_likelihood, centre, scale, reach, precisions):
    """The log of a likelihood convolved with N(0, 1/τ), as a function: (precisions, points)."""
    u = around(centre, scale, reach, step=0.07)
    peak = around(centre, scale, 60 * scale, step=0.5) - u[:, None]
    table = []
    for sd in np.asarray(precisions) ** -0.5:
        noise = np.tile(sd * np.arange(-14.0, 15, 2), (len(u), 1))
        offset, weights = rule(peak, noise, order=6)
        logs = log_likelihood(u[:, None] + offset) - (offset / sd) ** 2 / 2
        table.append(log_integral(logs, weights) + stats.norm.logpdf(0, scale=sd))
    # A soft floor, far below anything that counts, keeps the spline from ringing.
    top = np.max(table, axis=1, keepdims=True)
    spline = CubicSpline(u, np.arcsinh((table - top) / 1e4), axis=1)
    return lambda x: top + 1e4 * np.sinh(spline(np.clip(x, u[0], u[-1])))
