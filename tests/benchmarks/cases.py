"""The designs of the benchmark. History is summaries, or simulated rows of the real size."""

from pathlib import Path

import numpy as np
import pandas as pd

import elastic_nb as en

DESIGNS = Path(__file__).parents[1] / "designs"
NAMES = [
    "paper_binary",
    "hiv",
    "paper_normal",
    "wellbeing",
    "spondylitis",
    "crohn",
    "paper_survival",
    "melanoma",
]

# The placebo arm of ACTG019, and the control arms of IBCSG VI and E1684.
REAL = {
    "hiv": {
        "endpoint": "binary",
        "historical": [{"n": 404, "events": 36}],
        **{"n_control": 150, "n_treatment": 300, "effect": -0.05, "delta": 0.07},
    },
    "wellbeing": {
        "endpoint": "normal",
        "historical": [{"n": 53, "mean": 83.509, "sd": 16.853}],
        **{"n_control": 40, "n_treatment": 80, "effect": 8, "delta": 14},
    },
    "melanoma": {
        "endpoint": "survival",
        "historical": [{"n": 128}],
        **{"n_control": 100, "n_treatment": 200, "effect": 0.7, "delta": 1.9},
        **{"cuts": [0.25, 0.5, 1, 2], "follow_up": 4},
    },
}
HAZARDS = {"melanoma": [0.996, 1.067, 0.343, 0.287, 0.081], "paper_survival": [0.01, 0.03, 0.02]}
CENSORING = {"melanoma": (5, 9), "paper_survival": (1e6, 2e6)}


def design(name, patients=1, studies=1):
    """A design with this many times its patients, and this many times its studies."""
    if name in REAL:
        keys = REAL[name] | {"alpha": 0.025}
    else:
        keys = en.read_design(DESIGNS / f"{name}.yaml").to_dict()
    rng, history = np.random.default_rng(1), []
    for study in keys["historical"] * studies:
        if name in HAZARDS:
            rows = _rows(rng, name, keys["cuts"], study["n"] * patients)
            history.append({"data": rows, "time": "time", "event": "event"})
        else:
            counts = {key: study[key] * patients for key in ("n", "events") if key in study}
            history.append({key: study[key] for key in ("mean", "sd") if key in study} | counts)
    arms = {key: keys[key] * patients for key in ("n_control", "n_treatment")}
    return en.Design(**keys | arms | {"historical": history})


def _rows(rng, name, cuts, n):
    edges = np.array([0, *cuts, 1e6])
    cumulative = np.append(0, np.cumsum(np.diff(edges) * HAZARDS[name]))
    time = np.interp(rng.exponential(size=n), cumulative, edges)
    censored = rng.uniform(*CENSORING[name], n)
    return pd.DataFrame({"time": np.minimum(time, censored), "event": time < censored})
