import pytest

from elastic_nb import Design
from elastic_nb.readers.files import File

KEYS = {
    "binary": {"effect": 0.2, "delta": 0.24},
    "normal": {"effect": 0.5, "delta": 1},
    "survival": {"effect": 0.7, "delta": 2, "follow_up": 4},
}


@pytest.fixture
def design():
    """Makes a design for an endpoint around some history."""

    def make(endpoint, historical, **keys):
        keys = {"n_control": 40, "n_treatment": 80, "alpha": 0.05, **KEYS[endpoint], **keys}
        return Design(endpoint=endpoint, historical=historical, **keys)

    return make


@pytest.fixture
def upload():
    """Makes a file in memory from text or bytes."""

    def make(content, name="data.csv"):
        return File(name, content.encode() if isinstance(content, str) else content)

    return make
