"""The three errors against closed forms, and their bounds against the errors."""

import json
import math
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import CASE_NAMED

import polysym as ps

POISSON = "(1 - r^2)/(1 - 2*r*cos(phi) + r^2)"


def assert_sound(budget):
    for part in budget.parts:
        assert abs(part.actual) <= part.bound, part
        assert (part.bound == math.inf) == (part.reason is not None)
    parts = [part.actual for part in budget.parts[:3]]
    noise = 1e-15 * sum(map(abs, parts)) + sum(part.error for part in budget.parts)
    assert abs(sum(parts) - budget.total.actual) <= noise


def test_radial_error_of_a_polynomial_attains_the_bound():
    # One node at rho = 1/2 gives pi/4 for pi/3.
    budget = ps.error_budget("r^4", 1, 1, 4, 0)
    assert budget.radial.actual == pytest.approx(math.pi / 12, rel=1e-15)
    assert budget.radial.bound == pytest.approx(math.pi / 12, rel=1e-12)
    assert budget.truncation.bound == budget.angular.bound == 0
    assert_sound(budget)


def test_truncation_error_is_the_dropped_mode():
    budget = ps.error_budget("r^4*cos(4*phi)", "|y|", 5, 25, 2)
    assert budget.truncation.actual == pytest.approx(-4 / 105, rel=1e-15)
    assert budget.truncation.bound == pytest.approx(4 / 45, rel=1e-2)
    assert budget.radial.actual == budget.angular.actual == 0


def test_angular_error_is_the_aliased_harmonic():
    # On four angles cos(4 phi) is 1, so the rule integrates r^4.
    budget = ps.error_budget("r^4*cos(4*phi)", 1, 2, 4, 0)
    assert budget.angular.actual == pytest.approx(-math.pi / 3, rel=1e-15)
    assert budget.angular.bound == pytest.approx(math.pi, rel=1e-2)


def test_given_orders_give_the_theorems_own_numbers():
    budget = ps.error_budget("r^4*cos(4*phi)", "|y|", 5, 25, 2, p=3)
    tail = 4 / (3 * math.sqrt(math.pi)) * (1 / 2 - 1 / 3)
    expected = math.sqrt(2 * math.pi) * 4**6 / 3**6 * tail
    assert expected <= budget.truncation.bound <= 1.02 * expected
    assert budget.truncation.order == 3
    expected = 4 * math.pi * float(mpmath.zeta(5)) / 7**5 * 3**5 / 2
    bound = ps.error_budget("r^3*cos(3*phi)", 1, 2, 7, 0, D=2).angular.bound
    assert expected <= bound <= 1.02 * expected


def test_errors_far_below_float_precision_have_all_their_digits():
    # On the circle of radius s, exp(x) has the coefficients I_k(s).
    budget = ps.error_budget("exp(x)", 1, 6, 31, 0, digits=25)
    with mpmath.workdps(120):
        nodes, weights = mpmath.gauss_quadrature(6, "legendre01")
        pairs = [(mpmath.sqrt(t), mpmath.pi * lam) for t, lam in zip(nodes, weights, strict=True)]
        gauss = sum(lam * mpmath.besseli(0, s) for s, lam in pairs)
        radial = 2 * mpmath.pi * mpmath.besseli(1, 1) - gauss
        angular = -2 * sum(lam * mpmath.besseli(k, s) for s, lam in pairs for k in (31, 62))
        for part, truth in ((budget.radial, radial), (budget.angular, angular)):
            assert abs(truth) < 1e-30
            assert abs(part.actual / truth - 1) < 1e-25
            assert abs(truth) < part.bound


def test_table_11_is_off_by_its_truncation_error():
    case = CASE_NAMED["kink-oscillating"]
    budget = ps.error_budget(case.f, case.weight, 10, 63, 22)
    assert budget.value == pytest.approx(0.014477271351135, abs=1e-15)
    assert budget.truncation.actual == pytest.approx(float(case.truth) - 0.0144772796822995, 1e-10)
    assert budget.radial.actual == pytest.approx(8.331165e-9, rel=1e-6)
    for part, ratio in zip(budget.parts, (300, 6, 3000, 300), strict=True):
        assert abs(part.actual) <= part.bound <= ratio * abs(part.actual)


@pytest.mark.parametrize(
    ("f", "w", "ratios"),
    [
        ("exp(x)", "|y|", (30, 1.05, 30)),
        ("1/(2 - x)", "|y|", (100, 15, 300)),
        ("exp(I*x)", ps.Weight("|y|", inner_radius="1/4"), (50, 1.1, 100)),
        ("exp(x)", ps.Weight("|y|", radius="1/1000"), (30, 1.01, 30)),
    ],
)
def test_bounds_are_tight_on_smooth_integrands(f, w, ratios):
    budget = ps.error_budget(f, w, 3, 10, 4)
    for part, ratio in zip(budget.parts, ratios, strict=False):
        assert abs(part.actual) <= part.bound <= ratio * abs(part.actual)
        assert part.proved


def test_exact_rule_has_zero_bounds():
    budget = ps.error_budget("30*x^12", "|y|", 4, 25, 12)
    assert [(part.actual, part.bound) for part in budget.parts] == [(0, 0)] * 4
    assert budget.value == pytest.approx(8 / 13, rel=1e-15)


@pytest.mark.parametrize(
    ("f", "w", "failing", "words"),
    [
        ("r^(5/2)", "(1 + x)/r", {"radial"}, "ρ^(5/4)"),
        ("r^2*cos(4*phi)", "|y|", {"radial"}, "ρ^(-1)"),
        ("r*exp(x)", "|y|", {"radial"}, "not proved"),
        ("exp(x)", "cos(8*r)", {"radial", "angular"}, "not pseudo-definite"),
        ("exp(x)", POISSON, {"truncation"}, "infinite"),
        ("|y|", "|y|", {"truncation", "radial", "angular"}, "not proved"),
        ("|y|^3", "|y|", {"radial", "angular"}, "not proved"),
        ("phi^3", "|y|", {"truncation", "radial", "angular"}, "not proved"),
    ],
)
def test_failing_hypothesis_gives_infinity_and_the_reason(f, w, failing, words):
    budget = ps.error_budget(f, w, 2, 7, 4, max_seconds=0)
    assert {part.name for part in budget.parts[:3] if part.bound == math.inf} == failing
    assert all(words in getattr(budget, name).reason for name in failing)
    assert budget.total.bound == math.inf
    assert budget.total.actual != 0
    assert_sound(budget)


def test_finite_smoothness_limits_the_orders():
    budget = ps.error_budget("|y|^5", "|y|", 1, 9, 4)
    assert (budget.truncation.order, budget.angular.order) == (2, 1)
    assert_sound(budget)
    assert "order 6" in ps.error_budget("|y|^5", "|y|", 1, 9, 4, p=3).truncation.reason


@pytest.mark.parametrize(("exp", "within"), [(np.exp, 1e-12), (mpmath.exp, 1e-19)])
def test_callable_gets_errors_and_no_bounds(exp, within):
    formula = ps.error_budget("exp(x)", "|y|", 2, 7, 2)
    budget = ps.error_budget(lambda x, y: exp(x), "|y|", 2, 7, 2)
    for part, reference in zip(budget.parts, formula.parts, strict=True):
        assert abs(part.actual - reference.actual) <= within
        assert part.error <= within
        assert "callable" in part.reason


FACTORS = [
    "{a}*x^{n} + {b}*y^2*x",
    "exp({a}*x + {b}*y)",
    "cos({n}*x + {a}*y + {b})",
    "1/(3 + {a}*x + {b}*y)",
    "exp(I*{a}*x)*y",
    "r^{n}*cos({n}*phi + {a})",
    "r^(9/2) + {b}*x",
    "|y|^5 + {a}",
    "exp({a}*r^2)*(1 + y)",
]
WEIGHTS = ["1", "|y|", "(1 + x)/r", "log(r)*(2 + y)", "|x|*r", "(x - 2*y)^3", "r*exp(I*phi) + 1"]
DOMAINS = [{}, {}, {"radius": "1/2"}, {"inner_radius": "1/2"}]
fractions = st.integers(-4, 4).map(lambda n: f"({n}/3)")


@given(
    f=st.builds(
        str.format, st.sampled_from(FACTORS), a=fractions, b=fractions, n=st.integers(1, 7)
    ),
    w=st.sampled_from(WEIGHTS),
    domain=st.sampled_from(DOMAINS),
    sizes=st.tuples(st.integers(1, 4), st.integers(1, 14), st.integers(0, 6)),
    order=st.integers(1, 3),
)
def test_no_error_is_above_its_bound(f, w, domain, sizes, order):
    weight = ps.Weight(w, **domain)
    best = ps.error_budget(f, weight, *sizes, max_seconds=0)
    fixed = ps.error_budget(f, weight, *sizes, p=order, D=order, max_seconds=0)
    assert_sound(best)
    assert_sound(fixed)
    assert all(a.bound <= b.bound for a, b in zip(best.parts, fixed.parts, strict=True))
    cubature = ps.polyharmonic_rule(weight, *sizes)(f)
    assert best.integral - best.total.actual == pytest.approx(cubature, rel=1e-12, abs=1e-12)


def test_budget_prints_pickles_and_gives_json():
    budget = ps.error_budget("I*r^(5/2)", "(1 + x)/r", 2, 9, 1)
    assert pickle.loads(pickle.dumps(budget)) == budget
    data = json.loads(json.dumps(budget.as_dict(), allow_nan=False))
    assert data["radial"]["bound"] == "inf"
    assert data["radial"]["actual"] == {"real": 0, "imag": budget.radial.actual.imag}
    assert "No radial bound" in str(budget)
    assert "No radial bound" in str(budget.radial)
    assert r"\infty" in budget._repr_html_()


def test_mpmath_precision_has_no_effect():
    with mpmath.workdps(5):
        budget = ps.error_budget("r^4", 1, 1, 4, 0, digits=30)
        assert mpmath.mp.dps == 5
        assert budget.as_dict()["radial"]["actual"] == "0.261799387799149436538553615273"


@pytest.mark.parametrize(
    ("arguments", "options", "words"),
    [
        (("x", 1, 0, 3, 0), {}, "N must be"),
        (("x", 1, 1, 10**9, 0), {}, "memory"),
        (("x", 1, 501, 3, 0), {}, "at most 500"),
        (("x", 1, 1, 3, 0), {"digits": 301}, "at most 300"),
        (("x", 1, 1, 3, 0), {"p": 0}, "p must be"),
        (("x", 1, 1, 3, 0), {"D": 1.5}, "D must be"),
        (("x", 1, 1, 3, 0), {"max_seconds": math.nan}, "max_seconds"),
        ((["x", "y"], 1, 1, 3, 0), {}, "each component"),
        (("x", "r^a", 1, 3, 0), {}, "parameter a"),
        (("sqrt(x)", 1, 1, 3, 0), {}, "real"),
    ],
)
def test_bad_input_is_refused(arguments, options, words):
    with pytest.raises(ps.PolysymError, match=words):
        ps.error_budget(*arguments, **options)


@pytest.mark.parametrize("power", [31, 60])
def test_a_cubature_that_cancels_has_all_its_digits(power):
    budget = ps.error_budget(f"x + 10^(-{power})", 1, 2, 5, 0)
    assert budget.value == pytest.approx(math.pi * 10.0**-power, rel=1e-15, abs=0)
    assert f"cubature 3.14159265358979e-{power}" in str(budget)


def test_a_bound_is_rounded_up_in_json():
    # The error and the bound are both pi/12 = 0.2618.
    radial = ps.error_budget("r^4", 1, 1, 4, 0, digits=2).as_dict()["radial"]
    assert (radial["actual"], radial["bound"]) == ("0.26", "0.27")


def test_a_profile_with_a_cusp_gets_no_bound_of_zero():
    budget = ps.error_budget("sqrt(Abs(r - 1/2)) + r^2", 1, 2, 4, 0)
    assert budget.radial.actual == pytest.approx(0.187, abs=1e-3)
    assert budget.radial.bound == math.inf
    assert ps.check_theorems("sqrt(Abs(r - 1/2)) + r^2", 1, 2, 4, 0).holds
