"""A calibrated design with its operating characteristics, which is also the locked design."""

import json
import os
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from elastic_nb.cautions import cautions
from elastic_nb.design import Design
from elastic_nb.document import Document, software, write_text
from elastic_nb.elastic import ElasticFunction, Rule
from elastic_nb.errors import DesignError
from elastic_nb.evaluation import Evaluation
from elastic_nb.lock import FORMAT, lock_hash
from elastic_nb.model import Truth
from elastic_nb.readers.documents import read_document
from elastic_nb.readers.files import File, read_file
from elastic_nb.readers.rbest import mixture_json
from elastic_nb.readers.values import within
from elastic_nb.summaries import design_summary

if TYPE_CHECKING:
    import pandas as pd

_HEADLINE = ("cutoff", "type1", "power", "pess", "max_type1", "max_type1_at")
_REQUIRED = ("software", "sha256", "design", "elastic", *_HEADLINE, "no_borrowing", "warnings")


class Result(Document):
    """What `evaluate`, `find_size` and `read_result` return.

    Every field of the JSON document is an attribute. `scenarios`, `drift`, `search` and
    `comparison` are DataFrames, and `design` is a `Design` with its defaults filled in.
    """

    _TABLES: ClassVar = {
        "scenarios": (),
        "drift": (),
        "search": ("q0", "q1", "cutoff", "power", "psi", "pess", "utility", "chosen"),
        "comparison": ("label", "prior", *_HEADLINE),
    }

    @classmethod
    def _of(cls, evaluation: Evaluation) -> "Result":
        design = evaluation.model.completed()
        result = cls(_fields(evaluation, design))
        vars(result).update(design=design, _evaluation=evaluation)
        return result

    @classmethod
    def _from_dict(cls, fields: Any) -> "Result":
        """A saved document, checked against its hash."""
        if not isinstance(fields, Mapping) or "format" not in fields:
            raise DesignError(
                "This is not a locked design. Give the result.json that evaluate or report wrote."
            )
        if fields["format"] != FORMAT:
            raise DesignError(
                f"The format is {fields['format']!r}, and this version of elastic-nb reads format "
                f"{FORMAT}. Upgrade elastic-nb."
            )
        if missing := [name for name in _REQUIRED if name not in fields]:
            raise DesignError(f"The field {missing[0]} is missing. Use the file as it was saved.")
        try:
            intact = lock_hash(fields) == fields["sha256"]
        except (TypeError, KeyError, RecursionError):
            intact = False
        if not intact:
            raise DesignError(
                "The design, its elastic functions, its mixture or its cutoff no longer match the "
                "hash (sha256). Use the file as it was saved, or evaluate the design again."
            )
        return cls(dict(fields))

    @cached_property
    def design(self) -> Design:
        """The design, with every default filled in."""
        return Design(**self._fields["design"])

    @cached_property
    def _evaluation(self) -> Evaluation:
        """The locked rule at work: nothing is calibrated or fitted again."""
        functions = tuple(ElasticFunction.saved(item, self.design.shape) for item in self.elastic)
        return Evaluation(self.design, Rule(functions, self.cutoff), self._fields.get("map"))

    def success(self, control: ArrayLike, treatment: ArrayLike) -> Any:
        """The probability of success at these true values, which may be arrays.

        They are rates, means, or hazard ratios against the hazard fitted to history.
        """
        shape, truths = self._truths(control, treatment)
        evaluation = self._evaluation
        runs = (truths[start : start + 64] for start in range(0, len(truths), 64))
        rates = [rate for run in runs for rate in evaluation.trials.success(evaluation.rule, run)]
        return np.reshape(rates, shape) if shape else float(rates[0])

    def simulate(self, control: float, treatment: float, patients: bool = False) -> "pd.DataFrame":
        """The trials behind `success`, one a row: their data, T, g, P and the decision.

        Each has a `weight`, and the weights of the successes sum to `success`. An exact design
        lists every outcome once, so its weights differ. With `patients`, further columns hold each
        arm's simulated times, or the control outcomes for `congruence: ks`.
        """
        from elastic_nb.trials.listing import listing

        shape, truths = self._truths(control, treatment)
        if shape:
            raise DesignError("simulate takes one control value and one treatment value.")
        evaluation = self._evaluation
        return listing(evaluation.model, evaluation.trials, evaluation.rule, truths[0], patients)

    def save_map(self, path: str | os.PathLike[str]) -> None:
        """Write the fitted MAP prior as JSON for `read_mix_json` of the R package RBesT."""
        if not self._fields.get("map") or self.design.endpoint == "survival":
            raise DesignError(
                "Only a binary or normal design with prior: elastic_map or map has a MAP to save."
            )
        sigma = getattr(self._evaluation.model.endpoint.family, "sigma", None)
        write_text(path, json.dumps(mixture_json(self.map["components"], sigma), indent=2))

    def _truths(self, control: Any, treatment: Any) -> tuple[tuple[int, ...], list[Truth]]:
        model = self._evaluation.model
        try:
            arrays = np.broadcast_arrays(np.asarray(control, float), np.asarray(treatment, float))
        except (TypeError, ValueError):
            raise DesignError(
                "control and treatment must be numbers, or arrays of one shape."
            ) from None
        for name, values in zip(("control", "treatment"), arrays, strict=True):
            for value in values.flat:
                if not model.endpoint.possible(value):
                    quantity = model.endpoint.quantity
                    raise DesignError(f"{name} is {value:g}, which is not a possible {quantity}.")
        return arrays[0].shape, list(map(model.truth, arrays[0].flat, arrays[1].flat))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return design_summary(self._fields)


def read_result(path: str | os.PathLike[str]) -> Result:
    """Open a saved result. One that no longer matches its hash is refused."""
    file = read_file(path, "The result")
    # JSON whatever its name, as when a shell wrote it from `evaluate --json`.
    fields = read_document(file, is_json=True) if _is_object(file) else None
    with within(file.name):
        return Result._from_dict(fields)


def _is_object(file: File) -> bool:
    return file.content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")  # past any BOM


def _fields(evaluation: Evaluation, design: Design) -> dict[str, Any]:
    model, rule, worst = evaluation.model, evaluation.rule, evaluation.worst
    prior, without = model.prior, evaluation.no_borrowing
    figures = {
        "type1": evaluation.type1,
        "power": evaluation.power,
        "psi": evaluation.psi,
        "max_type1": worst.type1,
    }
    error = evaluation.trials.standard_error
    fields = {
        "format": FORMAT,
        "software": dict(software()),
        "sha256": None,
        "design": design._complete(),
        "elastic": [
            {"study": measure.study, "aspect": measure.aspect, "test": measure.test}
            | function.to_dict()
            for measure, function in zip(model.measures, rule.functions, strict=True)
        ],
        "cutoff": rule.cutoff,
        **figures,
        "max_type1_at": worst.control,
        "max_type1_outcome_alone": worst.outcome_alone,
        "pess": evaluation.pess,
        "exact": evaluation.trials.size is None,
        "se": {name: None if value is None else error(value) for name, value in figures.items()},
        "no_borrowing": {
            "cutoff": without.rule.cutoff,
            "type1": without.type1,
            "power": without.power,
            "type1_at_max": without.success(without.model.null(worst.control)),
        },
        "scenarios": evaluation.scenarios,
        "drift": evaluation.drift,
        "search": [
            {"q0": each.q0, "q1": each.q1, "cutoff": each.rule.cutoff}
            | {name: getattr(each, name) for name in ("power", "psi", "pess", "utility")}
            | {"chosen": each is evaluation.calibration.chosen}
            for each in evaluation.calibration.search
        ],
        "comparison": evaluation.comparison,
        "map": prior.map.to_dict() if prior.map else None,
        "mixture": prior.components.summary() if prior.components else None,
        "warnings": cautions(evaluation),
    }
    return fields | {"sha256": lock_hash(fields)}
