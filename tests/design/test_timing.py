"""Events and exposure by interval, against sums over patients written out here."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from elastic_nb import Design, DesignError, read_design


@pytest.fixture
def from_rows(design):
    def make(time, event=1, **keys):
        rows = {"data": pd.DataFrame({"t": time, "e": event}), "time": "t", "event": "e"}
        return design("survival", **{"historical": [rows], "cuts": None, **keys})

    return make


def test_melanoma_history_has_its_reference_figures(real_designs):
    (study,) = read_design(real_designs / "melanoma.yaml").historical
    assert (study.n, study.events) == (128, (29, 23, 12, 16, 14))
    assert np.round(study.exposure, 3).tolist() == [29.120, 21.546, 34.964, 55.696, 173.386]


def test_new_cuts_are_counted_from_the_life_table(from_rows):
    rng = np.random.default_rng(1)
    time, event = rng.integers(0, 12, 300) / 2, rng.random(300) < 0.6  # ties, zeros, and on cuts
    inlined = from_rows(time, event).to_dict()
    intervals = list(pairwise([-1, 0.5, 2, 3.2, np.inf]))
    events = tuple(sum(event & (a < time) & (time <= b)) for a, b in intervals)
    exposure = [sum(max(0, min(t, b) - max(a, 0)) for t in time) for a, b in intervals]
    cuts = [0.5, 2, 3.2]
    for made in Design(**inlined).replace(cuts=cuts), Design(**inlined, cuts=cuts):
        assert made.historical[0].events == events
        assert made.historical[0].exposure == pytest.approx(exposure, rel=1e-12)


@pytest.mark.parametrize(
    ("events", "shares"),
    [(19, (19,)), (20, (10, 10)), (35, (12, 11, 12)), (500, (100,) * 5)],
)
def test_default_cuts_share_the_events(from_rows, events, shares):
    assert from_rows(np.arange(1, events + 1)).historical[0].events == shares


def test_default_cuts_with_no_events_or_many_ties(from_rows):
    assert from_rows([1, 2, 3], 0).cuts == ()
    assert from_rows([0] * 30 + [1] * 40 + [2] * 30).cuts == (1,)


def test_rows_and_summaries_mix(design, from_rows):
    summary = design("survival").historical[0]
    rows = from_rows([0.5, 2, 3]).to_dict()["historical"][0] | {"name": "Rows"}
    made = design("survival", historical=[summary, rows])
    assert [study.exposure for study in made.historical] == [(80, 120), (2.5, 3)]


def test_a_cut_beyond_the_last_time(from_rows):
    with pytest.raises(DesignError, match=r"from 6 to 12\. Its last time is 3.*same unit"):
        from_rows([1, 2, 3], cuts=[1, 6, 12])


@pytest.mark.parametrize(("follow_up", "warnings"), [(0.29, 1), (0.31, 0), (30, 0), (31, 1)])
def test_follow_up_far_from_the_last_time(from_rows, follow_up, warnings):
    assert len(from_rows([1, 2, 3], follow_up=follow_up)._warnings) == warnings


def test_an_edited_summary_is_not_overruled_by_its_life_table(from_rows):
    keys = from_rows([1, 2, 3]).to_dict()
    keys["historical"][0]["events"] = [2]
    with pytest.raises(DesignError, match="not those of its life_table"):
        Design(**keys)


def test_a_locked_design_keeps_its_last_digits(from_rows):
    keys = from_rows([1, 2, 3]).to_dict()
    keys["historical"][0]["exposure"] = [6.000000000000001]
    assert Design(**keys).to_dict() == keys
