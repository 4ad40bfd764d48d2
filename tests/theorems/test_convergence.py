"""Convergence studies against the paper's tables, and against known rates."""

import json
import math
import pickle

import numpy as np
import pytest

import polysym as ps


def test_table_3_and_its_rate():
    study = ps.convergence_study("r^(5/2)", "(1 + x)/r", [25, 10, 15], [9, 25], 1)
    printed = np.array([1.79513323182095, 1.79518029482336, 1.79519315318245])
    assert study.N == (10, 15, 25)
    assert study.values[:, 1, 0] == pytest.approx(printed, abs=1e-14)
    assert study.errors[:, 0, 0] == pytest.approx(4 * math.pi / 7 - printed, abs=1e-14)
    radial, angular = study.rates
    assert radial.predicted == (None, 3.5, 3.5)
    assert radial.observed[2] == pytest.approx(3.5, abs=0.05)
    assert angular.errors == (0, 0)
    assert angular.observed == angular.predicted == (None, None)


def test_bounds_predict_the_rates_of_an_analytic_integrand():
    study = ps.convergence_study("exp(x)", "|y|", [1, 2, 3], [12, 16], [3, 7])
    assert [rate.parameter for rate in study.rates] == ["N", "M", "K"]
    for rate in study.rates:
        assert rate.observed[-1] == pytest.approx(rate.predicted[-1], rel=0.15)
        assert all(abs(e) <= bound for e, bound in zip(rate.errors, rate.bounds, strict=True))


def test_study_prints_pickles_and_gives_json():
    study = ps.convergence_study("r^4", 1, range(1, 3), 3, 0)
    copy = pickle.loads(pickle.dumps(study))
    assert str(copy) == str(study)
    assert "0.785398163397448" in str(study)
    assert "observed order" in study._repr_html_()
    assert not copy.values.flags.writeable
    data = json.loads(json.dumps(study.as_dict(), allow_nan=False))
    assert data["errors"] == [[[pytest.approx(math.pi / 12)]], [[0]]]


@pytest.mark.parametrize(
    ("N", "words"),
    [([], "at least one"), ([1, 0], "at least 1"), ("12", "whole"), (range(1, 10**9), "at most")],
)
def test_bad_lists_are_refused(N, words):
    with pytest.raises(ps.PolysymError, match=words):
        ps.convergence_study("x", 1, N, 3, 0)
