import pytest

from elastic_nb import Design

SIZES = {"n_control": 40, "n_treatment": 80, "alpha": 0.05}
KEYS = {
    "binary": {"historical": [{"n": 100, "events": 40}], "effect": 0.2, "delta": 0.24},
    "normal": {"historical": [{"n": 50, "mean": 1, "sd": 1}], "effect": 0.5, "delta": 1},
    "survival": {
        "historical": [{"n": 100, "events": [30, 20], "exposure": [80, 120]}],
        "cuts": [1],
        "follow_up": 4,
        "effect": 0.7,
        "delta": 2,
    },
}


@pytest.fixture
def design():
    """Makes a plain design for an endpoint, with any keys changed."""
    return lambda kind="binary", **keys: Design(**{"endpoint": kind, **SIZES, **KEYS[kind], **keys})
