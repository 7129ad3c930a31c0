"""Quadrature rules. Nodes run along the first axis, so one call serves many integrals."""

from collections.abc import Callable
from functools import cache

import numpy as np

from elastic_nb.numerics import Array

_DROP = 21.0  # a density is followed until it falls below e^-21, about 1e-9, of its peak


@cache
def _legendre(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panels(edges: Array, order: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights between each pair of neighbouring edges."""
    unit_nodes, unit_weights = (
        array.reshape(order, *[1] * (edges.ndim - 1)) for array in _legendre(order)
    )
    widths = np.diff(edges, axis=0)[:, None]
    shape = (-1, *edges.shape[1:])
    nodes = edges[:-1, None] + widths * unit_nodes
    return nodes.reshape(shape), (widths * unit_weights).reshape(shape)


def support(
    log_density: Callable[[Array], Array], mode: Array, near: Array, far: Array, steps: int
) -> Array:
    """The lower end, mode and upper end of a unimodal density; ends lie `near` to `far` away."""
    floor = log_density(mode) - _DROP
    side = np.array([-1.0, 1.0]).reshape(2, *[1] * mode.ndim)
    for _ in range(steps):
        middle = np.sqrt(near * far)
        inside = log_density(mode + side * middle) > floor
        near, far = np.where(inside, middle, near), np.where(inside, far, middle)
    return np.stack([mode - far[0], mode, mode + far[1]])


def gauss_rule(points: Array, weights: Array, order: int) -> tuple[Array, Array]:
    """The Gauss rule of a discrete distribution, by the Lanczos recurrence."""
    basis = [np.sqrt(weights / weights.sum())]
    while len(basis) < min(order, len(points)):
        vector, known = points * basis[-1], np.array(basis)
        for _ in range(2):  # once leaves rounding error in the directions already taken
            vector -= known.T @ (known @ vector)
        length = np.linalg.norm(vector)
        if length < 1e-9 * np.abs(points).max():
            break
        basis.append(vector / length)
    known = np.array(basis)
    nodes, vectors = np.linalg.eigh((known * points) @ known.T)
    return np.clip(nodes, points.min(), points.max()), vectors[0] ** 2
