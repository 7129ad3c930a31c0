"""The conjugate mixture nearest to a distribution, in Kullback–Leibler divergence."""

import numpy as np

from elastic_nb.endpoints.families import Family
from elastic_nb.numerics import Array, log_sum, shares
from elastic_nb.priors.components import Components

_MOST_COMPONENTS = 6
_CLOSE = 2e-4  # the divergence at which another component is not worth having
_TOLERABLE = 2e-3
_TETHER = 1e-3  # to the start. Many mixtures fit alike, and rounding error must not pick one
_SMALLEST_SHAPES = (1.05, 0.02)  # above 1 the information ratio exists, so that is tried first


def fit_mixture(family: Family, u: Array, spacing: Array, mass: Array) -> Components:
    """`mass` is the probability at the link-scale nodes `u`, which stand `spacing` apart."""
    best, least = None, np.inf
    for smallest_shape in _SMALLEST_SHAPES:
        before = np.inf
        for count in range(1, _MOST_COMPONENTS + 1):
            fitted, divergence = _fit(family, u, spacing, mass, count, smallest_shape)
            if divergence < 0.9 * least:
                best, least = fitted, divergence
            if least < _CLOSE or (count > 3 and divergence > 0.9 * before):
                break
            before = divergence
        if least < _TOLERABLE or not any(family.is_shape):
            break
    assert best is not None
    return _rounded(best)


def _fit(
    family: Family, u: Array, spacing: Array, mass: Array, count: int, smallest_shape: float
) -> tuple[Components, float]:
    from scipy.optimize import least_squares  # slow to import, and only a MAP needs it

    mean = float(mass @ u)
    sd = float(np.sqrt(mass @ (u - mean) ** 2))
    log_density = np.log(mass / spacing)

    def decoded(free: Array) -> Components:
        weight, *parameters = free.reshape(3, count, 1)
        return Components(family, np.exp(weight), family.from_free(np.array(parameters), mean, sd))

    def deviance(free: Array) -> tuple[Array, Array, Array]:
        """Residuals whose squares sum to twice the divergence; their slopes; the terms."""
        terms = decoded(free).log_terms(u)
        gap = np.minimum(log_sum(terms) - log_density, 100)
        gap[np.abs(gap) < 1e-9] = 1e-9
        root = np.sign(gap) * np.sqrt(2 * (np.expm1(gap) - gap))
        return np.sqrt(mass) * root, np.sqrt(mass) * np.expm1(gap) / root, terms

    def residuals(free: Array) -> Array:
        return np.append(deviance(free)[0], _TETHER * (free - start))

    def jacobian(free: Array) -> Array:
        _, slope, terms = deviance(free)
        steps = np.repeat(1e-4 * np.eye(3), count, axis=1)  # all components at once
        changes = [
            (decoded(free + each).log_terms(u) - decoded(free - each).log_terms(u))
            for each in steps
        ]
        rows = (np.array(changes) * shares(terms) * slope / 2e-4).reshape(len(free), -1)
        return np.vstack([rows.T, _TETHER * np.eye(len(free))])

    # A MAP is nearly a scale mixture, so start from a range of spreads. The centres differ a
    # little, or a symmetric MAP would hold them on a saddle; a mirrored MAP starts mirrored.
    spreads = sd * np.geomspace(0.4, 1.6, count) if count > 1 else np.array([sd])
    lean = 0.1 if mass @ ((u - mean) / sd) ** 3 > -1e-6 else -0.1
    centres = mean + lean * spreads[0] * (-1) ** np.arange(count)
    start = family.to_free(*family.resembling(centres, spreads), mean, sd)
    start = np.vstack([np.full(count, -np.log(count)), start]).ravel()
    floors = [np.log(smallest_shape) if shape else -40 for shape in family.is_shape]
    low, high = np.repeat([-14, *floors], count), np.repeat([1, 40, 40], count)
    start = np.clip(start, low + 0.1, high - 0.1)
    tolerances = {"ftol": 1e-13, "xtol": 1e-10, "gtol": 1e-13, "max_nfev": 400}
    fit = least_squares(residuals, start, jacobian, bounds=(low, high), **tolerances)
    return decoded(fit.x), float(np.square(deviance(fit.x)[0]).sum() / 2)


def _rounded(fitted: Components) -> Components:
    """Heaviest first, with weights of six decimals that sum to 1."""
    order = np.argsort(-fitted.weight[:, 0], kind="stable")
    weight = np.round(fitted.weight[order] / fitted.weight.sum(), 6)
    weight[0] = np.round(1 - weight[1:].sum(), 6)
    pairs = [fitted.family.rounded(*pair) for pair in fitted.parameters[:, order, 0].T.tolist()]
    kept = weight[:, 0] > 0
    return Components(fitted.family, weight[kept], np.array(pairs).T[:, kept, None])
