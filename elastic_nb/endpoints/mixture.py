"""The one form in which a prior for the control arm reaches an endpoint."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from elastic_nb.endpoints.arms import Rows
from elastic_nb.numerics import Array


class Factor(Protocol):
    """A function on the link scale that multiplies the initial prior."""

    def log(self, part: int, nodes: Array) -> Array:
        """(components, trials or 1, nodes). Part 0 carries the components' weights."""

    def take(self, rows: Rows) -> "Factor": ...


@dataclass(frozen=True)
class Mixture:
    """A finite mixture of conjugate priors, which may differ from trial to trial.

    Parameters are natural ones, so that evidence adds: (a, b) of a beta, (shape, rate) of a
    gamma, (precision × mean, precision) of a normal. A part is one control parameter; only
    survival has more than one, a hazard for each interval.

    A commensurate prior need not be conjugate. Then `factor` defines it, and the components only
    resemble it closely enough to guide the quadrature.
    """

    parameters: Array  # (parameters, parts, components, trials or 1)
    log_weight: Array  # (components, 1)
    factor: Factor | None = None

    @classmethod
    def single(cls, parameters: Array) -> "Mixture":
        """From (parameters, parts, trials or 1)."""
        return cls(parameters[:, :, None], np.zeros((1, 1)))

    def __len__(self) -> int:
        return len(self.log_weight)

    def take(self, rows: Rows) -> "Mixture":
        if self.parameters.shape[-1] == 1:
            return self
        factor = self.factor.take(rows) if self.factor else None
        return Mixture(self.parameters[..., rows], self.log_weight, factor)
