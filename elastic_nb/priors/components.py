"""A fixed conjugate mixture in its usual parameters, and how many patients it is worth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from elastic_nb.endpoints.families import Family
from elastic_nb.numerics import Array, log_sum
from elastic_nb.numerics.quadrature import panels

_SPREAD = np.array([-60, -30, -16, -8, -4, -2, 0, 2, 4, 8, 16, 30, 60])  # in standard deviations


@dataclass(frozen=True, eq=False)
class Components:
    family: Family
    weight: Array  # (components, 1)
    parameters: Array  # (2, components, 1)

    @classmethod
    def of(cls, family: Family, items: Sequence[Mapping[str, float]]) -> "Components":
        keys = ("weight", *family.keys)
        table = np.array([[item[key] for key in keys] for item in items if item["weight"] > 0])
        return cls(family, table.T[0, :, None], table.T[1:, :, None])

    def to_list(self) -> list[dict[str, float]]:
        rows = np.hstack([self.weight, *self.parameters]).tolist()
        return [dict(zip(("weight", *self.family.keys), row, strict=True)) for row in rows]

    def with_member(self, weight: float, parameters: tuple[float, float]) -> "Components":
        items = [item | {"weight": item["weight"] * (1 - weight)} for item in self.to_list()]
        member = dict(zip(self.family.keys, parameters, strict=True), weight=weight)
        return Components.of(self.family, [*items, member])

    def log_terms(self, u: Array) -> Array:
        """Each component's weighted density on the link scale."""
        first, second = self.parameters
        return np.log(self.weight) + self.family.log_density(first, second, u)

    def moments(self) -> tuple[float, float]:
        """Mean and variance."""
        means, variances = self.family.moments(*self.parameters)
        mean = (self.weight * means).sum()
        return float(mean), float((self.weight * (variances + (means - mean) ** 2)).sum())

    @property
    def moment_ess(self) -> float:
        return float(self.family.size(*np.array(self.moments())))

    @cached_property
    def information_ratio(self) -> float | None:
        """The expected local information ratio; None where a shape below 1 leaves it undefined.

        A mixture's curvature is the mean of its components' less the variance of their scores.
        """
        family, (first, second) = self.family, self.parameters
        if (self.parameters[np.array(family.is_shape)] < 1).any():
            return None
        mean, sd = family.link_moments(first, second)
        u, weight = panels(np.unique(mean + sd * _SPREAD), 8)
        terms, scores = self.log_terms(u), family.score(first, second, u)
        common = np.log(weight) - log_sum(terms) - family.log_information(u)
        disagreement = sum(
            np.exp(terms[k] + terms[m] + common) @ (scores[k] - scores[m]) ** 2
            for k, m in combinations(range(len(terms)), 2)
        )
        ratio = float((self.weight * family.information_ratio(first, second)).sum() - disagreement)
        return ratio if ratio > 0 else None

    @property
    def ess(self) -> float:
        return self.information_ratio or self.moment_ess

    def summary(self) -> dict[str, object]:
        return {
            "ess": self.ess,
            "ess_method": "elir" if self.information_ratio else "moment",
            "ess_moment": self.moment_ess,
            "components": self.to_list(),
        }
