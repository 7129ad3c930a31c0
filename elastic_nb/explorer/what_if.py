"""Enter a trial's result, and see what the design on screen would make of it."""

import threading
from typing import Any

import numpy as np

from elastic_nb.analysis import ObservedTrial
from elastic_nb.appraisal.endpoints import appraiser_of
from elastic_nb.endpoints.arms import Role
from elastic_nb.evaluation import Evaluation
from elastic_nb.explorer.arms import ArmsForm, read_arms
from elastic_nb.explorer.page import (
    column,
    guarded,
    words,
)
from elastic_nb.explorer.verdict import Verdict, VerdictView
from elastic_nb.explorer.worker import Worker
from elastic_nb.model import Model
from elastic_nb.numerics import significant
from elastic_nb.studies import CovariateSummary


class WhatIf:
    def __init__(self, lock: threading.RLock) -> None:
        self._view = VerdictView()
        self._worker = Worker(lock, self._view.fail)
        self._changed = guarded(self._refresh, lock, self._view.fail)
        self._hint = words(
            "Grey numbers are the result that the design expects. Type over them.", "hint"
        )
        self._evaluation: Evaluation | None = None
        self._arms: ArmsForm | None = None
        self._shape: object = None
        self.box = column([], "what-if")

    def expire(self) -> None:
        self._worker.cancel()
        self._evaluation = None
        self._view.expire()

    def follow(self, evaluation: Evaluation) -> None:
        """What was typed stays, unless the design now asks for other numbers."""
        design, self._evaluation = evaluation.design, evaluation
        levels = [study.covariates for study in design.historical[:1] if design.covariates]
        shape = design.congruence, design.cuts, levels
        if self._arms is None or shape != self._shape:
            self._arms, self._shape = ArmsForm(design, self._changed), shape
            self.box.children = [self._hint, self._arms, self._view.box]
        self._changed()

    def _refresh(self) -> None:
        if self._evaluation and self._arms:
            evaluation, arms = self._evaluation, self._arms
            self._view.expire()
            self._worker.start(lambda: self._judge(evaluation, arms))

    def _judge(self, evaluation: Evaluation, arms: ArmsForm) -> None:
        expected = _expected(evaluation.model)
        with self._worker.showing():
            for role, study in expected.items():
                arms.forms[role].expect(study)
            summaries = arms.summaries()
        studies = read_arms(summaries, evaluation.design)
        verdict = Verdict.of(ObservedTrial(evaluation.model, evaluation.rule, *studies))
        with self._worker.showing():
            self._view.show(verdict)


def _expected(model: Model) -> dict[str, dict[str, Any]]:
    """The arms at the planned values, with covariates like those of the largest study."""
    design, typical = model.design, appraiser_of(model).typical
    control = vars(typical(model.control, Role.CONTROL, rounded=True)).copy()
    treatment = typical(model.alternative(model.control).treatment, Role.TREATMENT, rounded=True)
    if values := control.get("values"):
        control["values"] = [significant(value, 6) for value in values]
    if design.covariates:
        study = max(design.historical, key=lambda each: each.n)
        share = design.n_control / study.n
        control["covariates"] = {k: _scaled(each, share) for k, each in study.covariates.items()}
    return {"control": control, "treatment": vars(treatment)}


def _scaled(summary: CovariateSummary, share: float) -> dict[str, Any]:
    if summary.counts:
        totals = (share * np.cumsum(list(summary.counts.values()))).round().astype(int)
        return {
            "counts": dict(zip(summary.counts, np.diff(totals, prepend=0).tolist(), strict=True))
        }
    if summary.mean is None or summary.sd is None:
        return {"events": round(share * (summary.events or 0))}
    return {"mean": significant(summary.mean, 4), "sd": significant(summary.sd, 4)}
