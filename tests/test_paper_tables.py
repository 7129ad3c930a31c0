"""The paper's tables, against a separate, plain implementation of the method.

One cell is one design: the scenario's history, an elastic function fitted to it, and the cutoff of
scenario 1. Figures are percentages, for scenarios 1 to 8 unless they say otherwise.
"""

import functools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import elastic_nb as en
from elastic_nb.report.notebook import execute

DESIGNS = Path(__file__).parent / "designs"
NOTEBOOK = Path(__file__).parents[1] / "notebooks/paper_tables.ipynb"

# True values in history and under treatment.
SCENARIOS = {
    "binary": (
        [0.4, 0.4, 0.35, 0.42, 0.16, 0.1, 0.6, 0.6],
        [0.4, 0.6, 0.55, 0.6, 0.4, 0.4, 0.55, 0.6],
    ),
    "normal": ([1, 1, 0.9, 1.1, 0, -0.5, 2, 2.5], [1, 1.5, 1.5, 1.5, 1, 1, 1.5, 1.5]),
    "survival": ([1, 1, 0.9, 1.11, 0.37, 0.3, 3, 4.06], [1, 1.65, 1.65, 1.65, 1, 1, 1.65, 1.65]),
}
QUANTILES = {
    "binary": (0.9, 0.1, 0.91),
    "normal": (0.95, 0.02, 0.987),
    "survival": (0.95, 0.05, 0.99),
}


def prior(endpoint, method):
    q0, q1, step = QUANTILES[endpoint]
    return {
        "NP": {"prior": "none"},
        "EP1": {"q0": q0, "q1": q1},
        "EP2": {"elastic_function": "step", "q0": step},
        "PP": {"prior": "power"},
        "CP1": {"prior": "commensurate"},
        "CP2": {"prior": "commensurate", "commensurate_prior": "spike_slab"},
    }[method]


def survival_history(ratio):
    """The 50 quantiles of the control distribution, with its hazards multiplied by `ratio`."""
    hazard = -np.log(1 - (np.arange(50) + 0.5) / 50) / ratio
    time = np.select(
        [hazard < 0.16, hazard < 0.52],
        [hazard / 0.01, 16 + (hazard - 0.16) / 0.03],
        28 + (hazard - 0.52) / 0.02,
    )
    return {"data": pd.DataFrame({"time": time, "event": 1}), "time": "time", "event": "event"}


def cell(endpoint, past, treatment):
    """History, and the true values as the package takes them."""
    if endpoint == "binary":
        return {"n": 100, "events": round(100 * past)}, 0.4, treatment
    if endpoint == "normal":
        return {"n": 50, "mean": past, "sd": 1}, 1, treatment
    return survival_history(past), 1 / past, treatment / past


@functools.cache
def column(endpoint, method, trials):
    design = en.read_design(DESIGNS / f"paper_{endpoint}.yaml")
    design = design.replace(compare=[], trials=trials, **prior(endpoint, method))
    rows = []
    for values in zip(*SCENARIOS[endpoint], strict=True):
        study, control, treatment = cell(endpoint, *values)
        scenario = {"control": control, "treatment": treatment}
        result = en.evaluate(design.replace(historical=[study], scenarios=[scenario]))
        design = design.replace(cutoff=result.cutoff)
        rows.append(result.scenarios)
    return pd.concat(rows).set_axis(range(1, 9))


# Success, and PESS where the reference gives it.
REFERENCE = {
    ("binary", "NP"): ([5.0, 66.9, 46.8, 66.9, 5.0, 5.0, 46.8, 66.9], {}),
    ("binary", "EP1"): (
        [5.0, 90.3, 80.2, 88.4, 9.4, 6.6, 47.6, 66.2],
        {1: 92.5, 3: 86.5, 4: 91.3, 5: 5.6, 6: 0.8, 7: 21.0},
    ),
    ("binary", "EP2"): (
        [5.0, 90.3, 80.1, 88.4, 7.3, 6.1, 47.6, 66.2],
        {1: 92.6, 3: 86.4, 4: 91.0, 5: 3.5, 6: 0.2, 7: 20.9},
    ),
    ("normal", "EP1"): ([5.0, 92.6, 95.0, 85.5, 7.4, 7.1, 70.9, 70.9], {1: 49.1, 3: 48.3, 5: 0.3}),
    ("normal", "EP2"): ([5.0, 92.7, 95.2, 85.5, 7.2, 7.1, 70.9, 70.9], {1: 49.4, 3: 48.8, 5: 0.3}),
    ("survival", "EP1"): ([5.0, 92.5, 94.5, 85.0, 6.9, 6.7, 71.1, 71.1], {}),
    ("survival", "EP2"): ([5.0, 93.1, 95.6, 85.3, 6.8, 6.7, 71.3, 71.3], {}),
}
TRIALS = 2**15  # a standard error of at most 0.28 points


@pytest.mark.parametrize(("endpoint", "method"), REFERENCE)
def test_reference(endpoint, method):
    """Binary is exact, so it matches to the digit shown. Both sides simulate the others."""
    (success, pess), found = REFERENCE[endpoint, method], column(endpoint, method, TRIALS)
    tolerance = 0.05 if endpoint == "binary" else 1
    assert list(100 * found.success) == approx(success, abs=tolerance)
    assert found.pess[list(pess)].to_dict() == approx(pess, abs=tolerance)


PAPER = {
    ("binary", "EP1"): [5.04, 91.3, 80.6, 88.0, 10.3, 7.0, 48.4, 67.6],
    ("binary", "EP2"): [4.97, 90.8, 80.9, 87.3, 6.5, 6.0, 46.0, 65.9],
    ("normal", "EP1"): [5.06, 93.4, 94.6, 86.0, 7.7, 7.1, 72.3, 72.3],
    ("normal", "EP2"): [5.17, 93.6, 95.0, 86.3, 7.3, 7.0, 72.6, 72.6],
    ("survival", "EP1"): [5.13, 92.7, 95.7, 86.1, 9.0, 8.8, 72.0, 72.0],
    ("survival", "EP2"): [5.15, 92.9, 96.2, 86.2, 9.0, 8.8, 72.3, 72.2],
}


@pytest.mark.parametrize(("endpoint", "method"), PAPER)
def test_published_elastic_columns(endpoint, method):
    """The paper simulated 1,000 trials a cell, so 3 points are about two standard errors."""
    found = column(endpoint, method, TRIALS)
    assert list(100 * found.success) == approx(PAPER[endpoint, method], abs=3)


# Scenarios 2 to 8.
PROTOTYPES = {
    ("normal", "PP"): [87.2, 90.7, 81.8, 22.2, 14.8, 37.4, 52.5],
    ("normal", "CP1"): [91.2, 93.8, 85.0, 14.2, 9.6, 50.4, 65.8],
    ("normal", "CP2"): [68.4, 69.3, 67.2, 8.2, 9.9, 57.8, 52.8],
    ("binary", "PP"): [90.5, 81.1, 88.2, 29.4, 22.7, 22.4, 45.0],
    ("binary", "CP1"): [93.2, 85.9, 90.7, 26.2, 15.8, 20.5, 40.6],
    ("binary", "CP2"): [73.6, 55.3, 72.4, 11.0, 14.5, 39.8, 62.3],
}


@pytest.mark.parametrize(("endpoint", "method"), PROTOTYPES)
def test_comparators(endpoint, method):
    """These come from rougher prototypes, which are good to 3 points."""
    found = column(endpoint, method, 2**12)
    assert list(100 * found.success.loc[2:]) == approx(PROTOTYPES[endpoint, method], abs=3)


def test_several_studies_show_the_papers_pattern():
    """The paper gives too little for its digits. Moving the trial stands for moving history."""
    design = en.read_design(DESIGNS / "paper_multiple.yaml")
    design = design.replace(map_tau_scale=0.25, control=1, compare=[], trials=2**12)
    priors = [
        {"q0": 0.95, "q1": 0.02},
        {"prior": "map", "robust_weight": 0.5},
        {"prior": "map", "robust_weight": 0.1},
    ]
    results = [en.evaluate(design.replace(**each)) for each in priors]
    elastic, mix50, mix90 = (each.success([1, 2, 0], [1.5, 2, 0.5]) for each in results)
    assert [elastic[0], mix90[0]] == approx([0.910, 0.909], abs=0.03)  # as for its other tables
    assert elastic[1] < mix50[1] < mix90[1]  # type I error when history is too low
    assert elastic[2] > mix50[2] > mix90[2]  # power when it is too high


def test_covariate_table():
    """Scenarios 2 and 5, to the 1 point that is allowed where both sides simulate."""

    def study(mean, events, level):
        covariates = {"x1": {"events": events}, "x2": {"mean": level, "sd": 1}}
        return {"n": 50, "mean": mean, "sd": 1.1, "covariates": covariates}

    design = en.read_design(DESIGNS / "paper_normal.yaml").replace(
        historical=[study(1, 20, 4)],
        covariates=[
            {"name": "x1", "kind": "binary", "delta": 0.2},
            {"name": "x2", "kind": "continuous", "delta": 1.5},
        ],
        elastic_function="step",
        q0=0.99,
        compare=[],
        trials=TRIALS,
    )
    congruent = en.evaluate(design)
    drifted = en.evaluate(design.replace(historical=[study(0, 10, 2.5)], cutoff=congruent.cutoff))
    assert [100 * congruent.power, 100 * drifted.success(1, 1)] == approx([88.3, 7.7], abs=1)


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    executed = execute(NOTEBOOK.read_text(encoding="utf-8"), {"trials": 64, "scenarios": [1, 5]})
    outputs = [output for each in executed.cells for output in each.get("outputs", [])]
    assert [output.text for output in outputs if output.output_type == "stream"] == []

    def shown(kind):
        return [output.data[kind] for output in outputs if kind in output.data]

    assert len(shown("image/png")) == 5
    tables = [page for page in shown("text/html") if "the paper's below" in page]
    assert len(tables) == 5
    assert "<b>9.4</b> (5.6)<br>10.3 (6.6)" in tables[1]  # binary EP1 is exact at any `trials`
    assert sum("percentages agree" in text for text in shown("text/markdown")) == 5
