"""The counterexamples to the printed claims, with their numbers."""

import json
import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polysym as ps
from polysym.theorems import exactness

RE_Z4 = "x^4 - 6*x^2*y^2 + y^4"


def assert_counterexample(claim, left, right):
    assert (claim.printed.left, claim.printed.right) == pytest.approx((left, right), rel=2e-3)
    assert claim.printed.status == "violated"
    assert claim.corrected.status == "holds"


def test_constant_weight():
    report = ps.check_theorems(1, 1, 2, 5, 0)
    assert_counterexample(report["normalization"], math.pi / 2, math.pi)
    assert_counterexample(report["stability"], math.pi, 2.221)
    assert_counterexample(report["points"], 10, -10)
    assert report["stability"].corrected.right == pytest.approx(math.pi, rel=1e-14)
    assert report.violations == ("normalization", "points", "stability")
    assert report.holds


def test_exactness_and_truncation():
    report = ps.check_theorems(RE_Z4, "|y|", 5, 25, 2, p=6)
    assert_counterexample(report["exactness"], 0, -4 / 105)
    assert_counterexample(report["truncation"], 4 / 105, 0.0089)


def test_violating_order_is_found():
    claim = ps.check_theorems(RE_Z4, "|y|", 2, 9, 2)["truncation"]
    assert_counterexample(claim, 4 / 105, 4 * 0.0089)
    assert claim.printed.note == "p = 5"
    assert ps.check_theorems(RE_Z4, "|y|", 2, 9, 2, p=4)["truncation"].printed.holds


def test_angular_bound_is_negative_as_printed():
    assert_counterexample(ps.check_theorems("x^2", "|y|", 3, 5, 4)["angular"], 0, -0.253)


def test_radial_bound_is_infinite_for_a_twice_differentiable_f():
    claim = ps.check_theorems("r^(5/2)", 1, 1, 3, 0)["radial"]
    assert claim.printed.left == pytest.approx(math.pi * (4 / 9 - 2**-1.25))
    assert (claim.printed.right, claim.printed.status) == (math.inf, "violated")
    assert claim.corrected.status == "does not apply"
    assert ps.check_theorems("r^(5/2)", 1, 2, 3, 0)["radial"].printed.status == "does not apply"


def test_stability_needs_the_larger_constant_when_M_divides_2k():
    corrected = ps.check_theorems(1, "x", 8, 2, 1)["stability"].corrected
    norm = math.sqrt(math.pi) / 3
    assert math.sqrt(2 * math.pi) * norm < corrected.left <= corrected.right
    assert corrected.right == pytest.approx(2 * math.sqrt(math.pi) * norm)


def test_chebyshev_inequality_of_each_mode():
    # One node for the measure sqrt(pi) rho/2 on [0, 1]: t = 2/3 and lambda = sqrt(pi)/4.
    claim = ps.check_theorems(1, "1 + x", 1, 3, 1)["chebyshev (1, 1)"]
    assert claim.printed.left == pytest.approx(math.sqrt(math.pi * 1.5) / 4)
    assert claim.printed.right == pytest.approx(math.sqrt(math.pi) / 3)
    assert claim.printed.holds


def test_failing_hypotheses_are_not_violations():
    report = ps.check_theorems("exp(x)", "r^2 - 1/2", 2, 5, 0)
    assert not report.violations
    for name in ("stability", "chebyshev (0, 1)", "radial", "angular"):
        assert report[name].corrected.status == "does not apply"
    assert report["exactness"].corrected.holds
    assert ps.check_theorems("x", "|y|", 1, 2, 2)["exactness"].corrected.status == "does not apply"


def test_a_wrong_rule_is_caught(monkeypatch):
    rules = exactness.mode_rules
    monkeypatch.setattr(exactness, "mode_rules", lambda weight, N, K: rules(weight, N - 1, K))
    report = ps.check_theorems(1, 1, 3, 4, 0)
    assert report["exactness"].corrected.status == "violated"
    assert not report.holds


@settings(max_examples=8)
@given(
    f=st.sampled_from(["exp(x)", "x^5 - y^3", "cos(2*x + y)", "|y|^5"]),
    w=st.sampled_from(["|y|", "(1 + x)/r", "(x - y)^2", "1 + I*y"]),
    sizes=st.tuples(st.integers(1, 3), st.integers(1, 9), st.integers(0, 4)),
)
def test_corrected_claims_hold(f, w, sizes):
    report = ps.check_theorems(f, w, *sizes, max_seconds=0)
    assert report.holds
    assert report["stability"].corrected.holds


def test_report_prints_pickles_and_gives_json():
    report = ps.check_theorems("r^(5/2)", 1, 1, 3, 0)
    assert pickle.loads(pickle.dumps(report)) == report
    data = json.loads(json.dumps(report.as_dict(), allow_nan=False))
    assert [claim["name"] for claim in data["claims"]] == [claim.name for claim in report]
    assert "Violated as printed: normalization, points, stability, radial." in str(report)
    assert "VIOLATED" in report._repr_html_()
    assert "Corrected: Σ|weights| ≤ c " in str(report["stability"])
    with pytest.raises(ps.InputError, match="'exactness'"):
        report["exact"]


def test_an_unknown_norm_leaves_only_the_printed_claims_open(monkeypatch):
    def too_slow(weight):
        raise ps.ConvergenceError("the masses of the modes fall off too slowly")

    monkeypatch.setattr(ps.Weight, "norm", too_slow)
    report = ps.check_theorems("x^2", "|y|", 1, 5, 1)
    for name in ("stability", "truncation"):
        assert (report[name].printed.status, report[name].corrected.status) == (
            "undecided",
            "holds",
        )


def test_a_violation_is_marked_in_plain_text():
    rows = str(ps.check_theorems(1, 1, 2, 5, 0)["stability"]).splitlines()[2:4]
    assert ["✗ VIOLATED" in row for row in rows] == [True, False]


def test_a_hypothesis_that_is_only_checked_says_so():
    statement = ps.check_theorems(1, "exp(cos(x)/3)", 1, 3, 0, max_seconds=0)["stability"].corrected
    (signs,) = statement.hypotheses
    assert (signs.holds, signs.proved) == (True, False)
    assert signs.remark.startswith("it is checked numerically only that")
