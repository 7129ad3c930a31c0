"""What the further analyses need to know of each endpoint."""

from typing import Any

from elastic_nb.appraisal.endpoints.base import Appraiser
from elastic_nb.appraisal.endpoints.binary import BinaryAppraiser
from elastic_nb.appraisal.endpoints.normal import NormalAppraiser
from elastic_nb.appraisal.endpoints.survival import SurvivalAppraiser
from elastic_nb.model import Model

_APPRAISERS: dict[str, type[Appraiser[Any, Any]]] = {
    "binary": BinaryAppraiser,
    "normal": NormalAppraiser,
    "survival": SurvivalAppraiser,
}


def appraiser_of(model: Model) -> Appraiser[Any, Any]:
    return _APPRAISERS[model.design.endpoint](model)
