"""Quadrature, roots and point sets. Nothing here knows of trials."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def log_sum(logs: Array, axis: int = 0) -> Array:
    """log Σ exp along an axis; several times quicker than SciPy's on small arrays."""
    top = logs.max(axis, keepdims=True)
    return np.log(_exp(logs - top).sum(axis)) + top.squeeze(axis)


def shares(logs: Array, axis: int | tuple[int, ...] = 0) -> Array:
    """Weights that sum to 1 along an axis, from their logarithms."""
    weights = _exp(logs - logs.max(axis, keepdims=True))
    weights /= weights.sum(axis, keepdims=True)
    return weights


def _exp(logs: Array) -> Array:
    # Underflow is many times slower than arithmetic, and e^-100 is as good as 0.
    return np.exp(np.maximum(logs, -100, out=logs), out=logs)


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
