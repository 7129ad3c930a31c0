"""The boxes for one study's summary: a historical study, or an arm of the new trial."""

import copy
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from typing import Any

import ipywidgets as w
import numpy as np

from elastic_nb.design import Design
from elastic_nb.explorer.entries import Entry, written
from elastic_nb.explorer.page import (
    label,
    style,
)
from elastic_nb.readers import limits
from elastic_nb.readers import values as v

Place = tuple[str, ...]  # of a number, in the mapping that describes a study
Summary = dict[str, Any]

_OUTCOMES = {
    "binary": {"n": "Patients", "events": "Events"},
    "normal": {"n": "Patients", "mean": "Mean", "sd": "SD"},
    "survival": {"n": "Patients", "events": "Events by interval", "exposure": "Time at risk"},
}
_FROM_ROWS = ("source", "life_table", "values")  # no longer true once a number is edited


class StudyForm(w.HBox):
    """A study that was loaded keeps all that it came with, until one of its boxes is edited."""

    def __init__(
        self,
        design: Design,
        role: str,
        changed: Callable[[], object],
        study: Mapping[str, Any] | None = None,
    ) -> None:
        """`role` is "history", "control" or "treatment"."""
        self._loaded, self._loading = dict(study or {}), False
        self._expected: Summary = {}
        self.entries = {
            place: Entry(_at(study, place), several=several, **label(text))
            for place, text, several in _boxes(design, role)
        }
        for entry in self.entries.values():
            entry.observe(lambda _: self._loading or changed(), "value")
        super().__init__(list(self.entries.values()), **style("study"))

    def load(self, study: Mapping[str, Any]) -> None:
        self._loaded, self._loading = dict(study), True
        for place, entry in self.entries.items():
            entry.value = _at(study, place)
        self._loading = False

    def expect(self, study: Mapping[str, Any]) -> None:
        """The numbers that stand, in grey, for the boxes that are empty."""
        self._expected = dict(study)
        for place, entry in self.entries.items():
            entry.placeholder = written(_at(study, place))

    @property
    def empty(self) -> bool:
        return all(entry.value is None for entry in self.entries.values())

    def summary(self, name: str) -> Summary:
        """What the boxes say, for a reader of studies to check."""
        typed = {place: entry.value for place, entry in self.entries.items()}
        if self._loaded and all(_at(self._loaded, place) == typed[place] for place in typed):
            return self._loaded
        study = copy.deepcopy({k: item for k, item in self._loaded.items() if k not in _FROM_ROWS})
        for place, value in typed.items():
            holder = reduce(lambda outer, key: outer.setdefault(key, {}), place[:-1], study)
            holder[place[-1]] = _at(self._expected, place) if value is None else value
        if study.get("values") is not None:
            outcomes = v.several(v.number, limits.ARM)(study["values"], f"{name}.values")
            spread = np.std(outcomes, ddof=1) if len(outcomes) > 1 else None
            study |= {"n": len(outcomes), "mean": np.mean(outcomes), "sd": spread}
        return study


def _at(study: Any, place: Place) -> Any:
    for key in place:
        study = study.get(key) if isinstance(study, Mapping) else None
    return study


def _boxes(design: Design, role: str) -> Iterator[tuple[Place, str, bool]]:
    """The place and label of each box, and whether it holds a list."""
    if role == "control" and design.congruence == "ks":
        yield ("values",), "Each patient's outcome", True
    else:
        for key, text in _OUTCOMES[design.endpoint].items():
            yield (key,), text, design.endpoint == "survival" and key != "n"
    for covariate in design.covariates if role != "treatment" else ():
        name, start = covariate.name, ("covariates", covariate.name)
        if covariate.kind == "continuous":
            yield (*start, "mean"), f"{name}: mean", False
            yield (*start, "sd"), f"{name}: SD", False
        elif covariate.kind == "binary":
            yield (*start, "events"), f"{name}: count", False
        else:
            for level in design.historical[0].covariates[name].counts or ():
                yield (*start, "counts", level), f"{name}: {level}", False
