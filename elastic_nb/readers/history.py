"""Studies in any of their forms: a summary, patient rows, or a table of summaries."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from elastic_nb.errors import DesignError
from elastic_nb.readers import limits
from elastic_nb.readers import values as v
from elastic_nb.readers.files import is_file
from elastic_nb.readers.patients import ROW_KEYS, read_patients
from elastic_nb.readers.study_table import read_study_table
from elastic_nb.readers.summaries import read_summary
from elastic_nb.readers.tables import is_frame
from elastic_nb.studies import Covariate, Study

SUMMARY_FIELD = {"continuous": "mean", "binary": "events", "categorical": "counts"}


@dataclass(frozen=True)
class Needs:
    """What to keep of patient rows."""

    endpoint: str
    covariates: tuple[Covariate, ...] = ()
    values: bool = False  # the outcomes themselves, for Kolmogorov–Smirnov

    def cover(self, other: "Needs") -> bool:
        """Whether studies that were read for these needs also meet the other's."""
        mine, theirs = ({(c.name, c.kind) for c in needs.covariates} for needs in (self, other))
        return mine >= theirs and self.values >= other.values


def read_study(value: Any, label: str, name: str, needs: Needs, folder: Path) -> Study:
    if isinstance(value, Study):
        value = v.plain(value)
    elif isinstance(value, Mapping) and any(value.get(key) is not None for key in ROW_KEYS):
        value = read_patients(value, label, needs.endpoint, needs.covariates, needs.values, folder)
    return read_summary(value, label, needs.endpoint, name)


def read_history(value: Any, needs: Needs, folder: Path) -> tuple[Study, ...]:
    """The studies of the key `historical`, each with a name of its own."""
    if is_file(value) or is_frame(value):
        value = {"data" if is_frame(value) else "file": value}
    if _is_study_table(value):
        entries = read_study_table(value, needs.endpoint, needs.covariates, folder)
    else:
        entries = v.several(lambda *entry: entry, limits.STUDIES)(value, "historical")
    studies = [
        read_study(entry, label, f"Study {index + 1}", needs, folder)
        for index, (entry, label) in enumerate(entries)
    ]
    names = [study.name for study in studies]
    for name in names:
        if names.count(name) > 1:
            raise DesignError(
                f"historical has {names.count(name)} studies named {v.shown(name)}. "
                "Remove a repeat, or give each its own name."
            )
    return tuple(studies)


def _is_study_table(value: Any) -> bool:
    """A table that names no column of outcomes holds studies, not patients."""
    keys = set(value) if isinstance(value, Mapping) else set()
    return bool(keys & {"file", "data"}) and not keys & {"outcome", "time", "event"}


def with_covariates(study: Study, covariates: tuple[Covariate, ...], label: str) -> Study:
    """The study with each covariate under the design's spelling of its name, or an error."""
    summaries = dict(study.covariates)
    spellings = {v.matching_form(name): name for name in summaries}
    for covariate in covariates:
        name = covariate.name
        summary = summaries.pop(spellings.get(v.matching_form(name), name), None)
        if summary is None or getattr(summary, SUMMARY_FIELD[covariate.kind]) is None:
            form = {"continuous": "mean: …, sd: …", "binary": "events: …"}.get(
                covariate.kind, "counts: {…}"
            )
            raise DesignError(
                f"{label} has no summary of the {covariate.kind} covariate {name}. "
                f"Add covariates: {{{name}: {{{form}}}}} to it, or give its patient rows."
            )
        summaries[name] = summary
    return replace(study, covariates=v.Frozen(summaries))
