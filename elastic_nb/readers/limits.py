"""How large a job may be. Past these, input is refused before any work is done."""

from elastic_nb.errors import DesignError

ARM = 5_000
STUDY_PATIENTS = 1_000_000
STUDIES = 100
COVARIATES = 30
LEVELS = 100
INTERVALS = 30
COMPONENTS = 100
CANDIDATES = 2_000
SCENARIOS = 1_000
COMPARATORS = 50
TRIALS = 10_000_000

MEGABYTE = 2**20
YAML_BYTES = MEGABYTE
DATA_BYTES = 200 * MEGABYTE
DEPTH = 20
LINE = 1_000  # characters in a title or a name

# Squares and products of numbers between these neither overflow nor vanish.
LARGEST = 1e30
SMALLEST = 1e-30
PRECISION = 1e-10  # the smallest standard deviation, as a share of its mean


def check_count(count: int, limit: int, label: str, things: str) -> None:
    if count > limit:
        raise DesignError(f"{label} has {count:,} {things}; the limit is {limit:,}.")
