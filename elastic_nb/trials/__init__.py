"""The trials that a design could produce: all of them, or a seeded sample."""

from typing import NamedTuple

from elastic_nb.endpoints.binary import Binary
from elastic_nb.model import Model
from elastic_nb.trials.base import Trials
from elastic_nb.trials.enumeration import Enumeration
from elastic_nb.trials.preview import Preview
from elastic_nb.trials.simulation import Simulation


class TrialSets(NamedTuple):
    search: Trials
    calibration: Trials
    reporting: Trials  # independent of the other two, where trials are simulated


def trial_sets(model: Model) -> TrialSets:
    if isinstance(model.endpoint, Binary) and not model.covariates:
        return TrialSets(*[Enumeration(model, model.endpoint)] * 3)
    calibration, reporting = (Simulation(model, stream, model.design.trials) for stream in (0, 1))
    return TrialSets(Preview(model, 0, calibration.thinned.size), calibration, reporting)
