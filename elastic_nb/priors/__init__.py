"""Priors for the control arm. Each is written once, against the interface of an endpoint."""

from elastic_nb.endpoints.base import Endpoint
from elastic_nb.priors.base import Prior
from elastic_nb.priors.commensurate import Commensurate, ElasticCommensurate
from elastic_nb.priors.elastic import Elastic, ElasticPower, NoBorrowing, Pooled
from elastic_nb.priors.mixtures import ElasticMap, GivenMixture, RobustMap
from elastic_nb.priors.power import Power

_PRIORS: dict[str, type[Prior]] = {
    "elastic": Elastic,
    "elastic_map": ElasticMap,
    "elastic_power": ElasticPower,
    "elastic_commensurate": ElasticCommensurate,
    "none": NoBorrowing,
    "pooled": Pooled,
    "power": Power,
    "commensurate": Commensurate,
    "map": RobustMap,
    "mixture": GivenMixture,
}


def prior_class(endpoint: Endpoint) -> type[Prior]:
    return _PRIORS[endpoint.design.prior]
