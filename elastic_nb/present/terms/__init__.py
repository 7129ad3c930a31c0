"""How each endpoint's quantities are named and written."""

from elastic_nb.design import Design
from elastic_nb.present.terms.base import Terms
from elastic_nb.present.terms.binary import BinaryTerms
from elastic_nb.present.terms.normal import NormalTerms
from elastic_nb.present.terms.survival import SurvivalTerms

_TERMS: dict[str, type[Terms]] = {
    "binary": BinaryTerms,
    "normal": NormalTerms,
    "survival": SurvivalTerms,
}


def terms_of(design: Design) -> Terms:
    return _TERMS[design.endpoint](design)
