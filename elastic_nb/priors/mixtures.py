"""Priors built on a fixed mixture: the user's own, the robust MAP and the elastic MAP."""

from functools import cached_property

import numpy as np

from elastic_nb.endpoints.arms import Arms, Measure, Population
from elastic_nb.endpoints.covariates import SMALLEST_P
from elastic_nb.endpoints.mixture import Mixture
from elastic_nb.numerics import Array
from elastic_nb.priors.base import Prior
from elastic_nb.priors.components import Components
from elastic_nb.priors.meta_analysis import MetaAnalysis, meta_analysis


class GivenMixture(Prior):
    pess_definition = "the effective sample size of the mixture, whatever the control arm shows"

    @cached_property
    def components(self) -> Components:
        return Components.of(self.endpoint.family, self.design.mixture or ())

    @property
    def capacity(self) -> float:
        return self.components.ess

    def mixture(self, g: Array) -> Mixture:
        parameters = self.endpoint.natural(self.components.parameters)
        return Mixture(parameters, np.log(self.components.weight))


class RobustMap(GivenMixture):
    @cached_property
    def map(self) -> MetaAnalysis:
        return self._locked or meta_analysis(self.endpoint)

    @cached_property
    def components(self) -> Components:
        # The mean of the fitted mixture, unlike that of the quadrature, is part of the lock.
        vague = self.endpoint.vague(self.map.fitted.moments()[0])
        return self.map.fitted.with_member(self.design.robust_weight, vague)


class ElasticMap(Prior):
    pess_definition = "g times the effective sample size of the MAP prior"

    @cached_property
    def map(self) -> MetaAnalysis:
        return self._locked or meta_analysis(self.endpoint)

    @cached_property
    def measures(self) -> list[Measure]:
        fitted, congruent = self.map.fitted, Population(self.centre)

        def statistic(control: Arms) -> Array:
            tail = self.endpoint.predictive_tail(fitted.weight, fitted.parameters, control)
            return np.abs(np.log(np.clip(2 * tail, SMALLEST_P, 1)))

        drifted = self.endpoint.drifts(congruent, self.design.delta)
        test = "predictive p-value"
        return [
            Measure("MAP", "outcome", test, statistic, lambda t, _: np.exp(-t), congruent, drifted)
        ]

    @property
    def capacity(self) -> float:
        return self.map.fitted.ess

    def mixture(self, g: Array) -> Mixture:
        parameters = self.endpoint.natural(self.map.fitted.parameters)
        return Mixture(self.endpoint.inflate(parameters, g), np.log(self.map.fitted.weight))

    def pess(self, g: Array, control: Arms) -> Array:
        return g[0] * self.capacity
