"""A mixture that the user gives, and the JSON that the R package RBesT reads and writes."""

import json

import pytest
from pytest import approx

import elastic_nb as en
from tests.priors import cases
from tests.priors.agreement import check_analysis
from tests.priors.cases import TRIALS, binary, normal


def test_size_of_a_mixture_from_rbest(tmp_path):
    """RBesT's `ess` of 0.2 Beta(1, 1) + 0.8 Beta(10, 2), to the digits that it prints."""
    meta = {
        "dim": [3, 2],
        "dimnames": [["w", "a", "b"], ["rob", "inf"]],
        "link": ["identity"],
        "class": ["betaMix", "mix"],
        "likelihood": ["binomial"],
    }
    path = tmp_path / "mixture.json"
    path.write_text(json.dumps({"meta": meta, "comp": [[0.2, 0.8], [1, 10], [1, 2]]}))
    design = cases.keys("binary", prior="mixture", mixture=str(path), effect=0.1)
    del design["historical"]
    result = en.evaluate(en.Design(**design))
    assert result.pess == approx(7.65152, abs=5e-6)
    assert result.mixture["ess_moment"] == approx(3.161034, abs=5e-7)
    assert result.design.control == approx(0.2 / 2 + 0.8 * 10 / 12)


def test_a_shape_below_one_gives_the_moment_size():
    mixture = [{"weight": 0.5, "a": 0.5, "b": 0.5}, {"weight": 0.5, "a": 10, "b": 20}]
    result, oracle = cases.locked(cases.keys("binary", prior="mixture", mixture=mixture))
    assert result.mixture["ess_method"] == "moment"
    check_analysis(result, oracle, binary(0, 30), binary(3, 45))


def test_narrow_components_far_apart():
    mixture = [{"weight": 0.5, "mean": 120, "sd": 0.05}, {"weight": 0.5, "mean": 124, "sd": 0.5}]
    design = cases.keys("normal", prior="mixture", mixture=mixture)
    check_analysis(*cases.locked(design), normal(122, 5, 30), normal(120, 5, 45))


@pytest.mark.parametrize(
    ("endpoint", "rows", "kind"),
    [("binary", ["w", "a", "b"], "betaMix"), ("normal", ["w", "m", "s"], "normMix")],
)
def test_a_saved_map_comes_back_as_the_same_prior(tmp_path, endpoint, rows, kind):
    design = cases.keys(endpoint, "several", "robust map", robust_weight=0)
    fitted, oracle = cases.locked(design)
    path = tmp_path / "map.json"
    fitted.save_map(path)

    saved, components = json.loads(path.read_text()), fitted.map["components"]
    assert saved["meta"]["class"] == [kind, "mix"]
    assert saved["meta"]["dim"] == [3, len(components)]
    assert saved["meta"]["dimnames"][0] == rows
    assert [list(each) for each in zip(*saved["comp"], strict=True)] == [
        list(each.values()) for each in components
    ]
    if endpoint == "normal":
        assert saved["meta"]["sigma"] == approx([oracle.endpoint.sigma])

    given, _ = cases.locked(cases.keys(endpoint, "several", "mixture", mixture=str(path)))
    arms = TRIALS[endpoint]["ordinary"][1:]
    assert (given.cutoff, given.pess) == approx((fitted.cutoff, fitted.pess))
    assert en.analyze(given, *arms).probability == approx(en.analyze(fitted, *arms).probability)


@pytest.mark.parametrize(("endpoint", "prior"), [("survival", "robust map"), ("binary", "elastic")])
def test_only_a_beta_or_normal_map_can_be_saved(tmp_path, endpoint, prior):
    with pytest.raises(en.DesignError, match="MAP"):
        cases.standard(endpoint, "one", prior)[0].save_map(tmp_path / "map.json")
    assert not list(tmp_path.iterdir())
