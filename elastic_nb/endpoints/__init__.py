"""Endpoints: each simulates arms, tests them against history, and computes posteriors."""

from elastic_nb.design import Design
from elastic_nb.endpoints.base import Endpoint
from elastic_nb.endpoints.binary import Binary
from elastic_nb.endpoints.normal import Normal
from elastic_nb.endpoints.normal.joint import JointNormal
from elastic_nb.endpoints.survival import Survival

_ENDPOINTS: dict[str, type[Endpoint]] = {"binary": Binary, "normal": Normal, "survival": Survival}


def endpoint_of(design: Design) -> Endpoint:
    return JointNormal(design) if design.borrow_variance else _ENDPOINTS[design.endpoint](design)
