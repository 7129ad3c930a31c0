"""Designs and trials, ordinary and hard, as plain mappings."""

import functools

import numpy as np
import pandas as pd

import elastic_nb as en
from tests.priors.oracle.priors import Oracle


def binary(events, n):
    return {"n": n, "events": events}


def normal(mean, sd, n):
    return {"n": n, "mean": mean, "sd": sd}


def survival(events, exposure, n):
    return {"n": n, "events": events, "exposure": exposure}


def outcomes(values):
    return {"data": pd.DataFrame({"y": values}), "outcome": "y"}


def times(n, hazard, seed):
    """Censored, and in whole months, so that there are ties, also with the cuts."""
    event, censoring = np.random.default_rng(seed).exponential([1 / hazard, 60], (n, 2)).T
    censoring = np.minimum(censoring, 36)
    rows = {"months": np.ceil(np.minimum(event, censoring)), "died": (event < censoring) * 1}
    return {"data": pd.DataFrame(rows), "time": "months", "event": "died"}


# The wide gap between the quantiles gives a gentle function, so that g is seldom just 0 or 1.
_COMMON = {"n_control": 30, "n_treatment": 45, "alpha": 0.05, "q0": 0.3, "q1": 0.8, "compare": []}
DESIGNS = {
    "binary": _COMMON | {"effect": 0.2, "delta": 0.3, "better": "higher"},
    "normal": _COMMON | {"effect": -3, "delta": 5, "better": "lower"},
    "survival": _COMMON
    | {"effect": 0.5, "delta": 2.5, "better": "lower", "cuts": [12], "follow_up": 36},
}

HISTORIES = {
    "binary": {
        "one": [binary(31, 90)],
        "several": [binary(31, 90), binary(9, 41), binary(70, 160)],
        "huge": [binary(340_000, 1_000_000)],
        "no events": [binary(0, 60)],
        "all events": [binary(25, 25)],
    },
    "normal": {
        "one": [normal(120, 5, 70)],
        "several": [normal(120, 5, 70), normal(122.5, 6.5, 25), normal(119, 4.5, 110)],
        "huge": [normal(120, 5, 1_000_000)],
        "tiny": [normal(120, 5, 3)],
    },
    "survival": {
        "one": [survival([30, 22], [750, 900], 80)],
        "several": [
            survival([30, 22], [750, 900], 80),
            survival([17, 6], [260, 210], 30),
            survival([35, 40], [1250, 1700], 120),
        ],
        "huge": [survival([300_000, 220_000], [7.5e6, 9e6], 800_000)],
        "no late events": [survival([9, 0], [250, 300], 25)],
        "rows": [times(80, 0.035, seed=1)],
    },
}

# History, control arm, treatment arm.
TRIALS = {
    "binary": {
        "ordinary": ("one", binary(13, 30), binary(26, 45)),
        "several studies": ("several", binary(13, 30), binary(26, 45)),
        "conflict": ("one", binary(27, 30), binary(42, 45)),
        "no events in the trial": ("one", binary(0, 30), binary(0, 45)),
        "all events in the trial": ("one", binary(30, 30), binary(45, 45)),
        "tiny arms": ("one", binary(1, 1), binary(1, 2)),
        "large arms": ("one", binary(400, 1000), binary(440, 1000)),
        "huge history": ("huge", binary(13, 30), binary(22, 45)),
        "no events in history": ("no events", binary(1, 30), binary(4, 45)),
        "no control events at all": ("no events", binary(0, 30), binary(1, 45)),
        "all events in history": ("all events", binary(28, 30), binary(45, 45)),
    },
    "normal": {
        "ordinary": ("one", normal(121.3, 5.6, 30), normal(118.9, 4.4, 45)),
        "several studies": ("several", normal(121.3, 5.6, 30), normal(118.9, 4.4, 45)),
        "conflict": ("one", normal(129, 5.6, 30), normal(126, 4.4, 45)),
        "two modes": ("one", normal(124, 1.5, 5), normal(121, 4.4, 45)),
        "tiny arms": ("one", normal(124, 3, 2), normal(116, 6, 3)),
        "large arms": ("one", normal(120.7, 5, 5000), normal(120.5, 5, 5000)),
        "huge history": ("huge", normal(121.3, 5.6, 30), normal(118.9, 4.4, 45)),
        "tiny history": ("tiny", normal(123, 5.6, 30), normal(120.9, 4.4, 45)),
    },
    "survival": {
        "ordinary": ("one", survival([14, 8], [260, 270], 30), survival([13, 11], [450, 560], 45)),
        "several studies": (
            "several",
            survival([14, 8], [260, 270], 30),
            survival([13, 11], [450, 560], 45),
        ),
        "conflict": ("one", survival([27, 3], [130, 20], 30), survival([36, 8], [260, 70], 45)),
        "no control events": (
            "one",
            survival([0, 0], [60, 100], 5),
            survival([3, 1], [100, 150], 10),
        ),
        "no treated events": (
            "one",
            survival([3, 1], [45, 30], 5),
            survival([0, 0], [60, 100], 5),
        ),
        "nobody followed late": ("one", survival([1, 0], [4, 0], 1), survival([1, 0], [17, 0], 2)),
        "huge history": (
            "huge",
            survival([14, 8], [260, 270], 30),
            survival([13, 11], [450, 560], 45),
        ),
        "no late events": (
            "no late events",
            survival([14, 0], [260, 270], 30),
            survival([13, 0], [450, 560], 45),
        ),
        "logrank": ("rows", times(30, 0.05, seed=2), times(45, 0.025, seed=3)),
    },
}

MIXTURES = {
    "binary": [
        {"weight": 0.6, "a": 14, "b": 27},
        {"weight": 0.4, "a": 2, "b": 1.5},
        {"weight": 0, "a": 5, "b": 5},
    ],
    "normal": [{"weight": 0.7, "mean": 120, "sd": 0.8}, {"weight": 0.3, "mean": 118, "sd": 4}],
}

PRIORS = {
    "none": {"prior": "none"},
    "pooled": {"prior": "pooled"},
    "elastic": {"prior": "elastic"},
    "elastic_power": {"prior": "elastic_power"},
    "elastic_commensurate": {"prior": "elastic_commensurate"},
    "elastic_map": {"prior": "elastic_map"},
    "normalised power": {"prior": "power"},
    "fixed power": {"prior": "power", "power_weight": 0.3},
    "commensurate": {"prior": "commensurate"},
    "spike and slab": {"prior": "commensurate", "commensurate_prior": "spike_slab"},
    "robust map": {"prior": "map", "robust_weight": 0.3},
    "mixture": {"prior": "mixture"},
}


def meaningful(endpoint, prior):
    return prior != "mixture" or endpoint in MIXTURES


def keys(endpoint, history="one", prior="elastic", **changes):
    found = DESIGNS[endpoint] | PRIORS[prior]
    found |= {"endpoint": endpoint, "historical": HISTORIES[endpoint][history]}
    if prior == "mixture":
        found["mixture"] = MIXTURES.get(endpoint, MIXTURES["binary"])
    if not prior.startswith("elastic"):
        del found["q0"], found["q1"]
    return found | changes


def locked(design):
    """The result, with as little as possible spent on operating characteristics, and its oracle."""
    control = {"binary": 0.3, "normal": 120, "survival": 1}[design["endpoint"]]
    cheap = {
        "trials": 64,
        "control": control,
        "scenarios": [{"control": control, "treatment": control}],
    }
    result = en.evaluate(en.Design(**cheap | design))
    return result, Oracle(design, result)


@functools.cache
def standard(endpoint, history, prior):
    return locked(keys(endpoint, history, prior))
