"""The domain, the parameters and the arguments, given in the call."""

import math
import re
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from scipy.special import j1

import polysym as ps
from polysym.integrals.problem import read_problem

RING = {"radius": 2, "center": (1, -3), "inner_radius": "1/2"}


def test_the_three_integrals_take_the_same_domain_and_parameters():
    # The mean of x is 1, and that of r^3 follows from the radii.
    expected = 2 * sp.pi * (2**5 - sp.Rational(1, 32)) / 5
    call = {**RING, "params": {"a": 3}}
    assert ps.exact("x", "r^a", **call) == expected
    assert expected in ps.enclose("x", "r^a", **call)
    assert ps.integrate("x", "r^a", **call) == pytest.approx(float(expected), rel=1e-12)


def test_a_keyword_replaces_only_its_own_length_of_a_weight():
    weight = ps.Weight(1, **RING)
    assert ps.exact("y", weight, radius=1) == -3 * sp.pi * sp.Rational(3, 4)
    assert ps.exact("y", weight, inner_radius=0, center=(0, 1)) == 4 * sp.pi


def test_a_parameter_may_stand_in_f_in_w_and_in_the_domain_under_any_spelling():
    own = sp.Symbol("alpha", positive=True)
    result = ps.integrate(own, "1/sqrt(alpha^2 - r^2)", radius="α", params={"α": 0.1})
    assert result == pytest.approx(2 * math.pi / 100, rel=1e-12)


def test_exact_keeps_the_parameters_that_have_no_value():
    a, b = sp.symbols("a b")
    assert ps.exact("a b", params={b: Fraction(1, 3)}) == a * sp.pi / 3
    assert ps.exact("a", params={"a": "2b"}) == 2 * b * sp.pi


def test_a_decimal_in_params_is_the_decimal_that_was_typed():
    with mpmath.workdps(40):
        assert abs(ps.integrate("a", params={"a": 0.1}, digits=30) - mpmath.pi / 10) < 1e-30
    with pytest.warns(ps.PrecisionWarning):
        ps.integrate("a", params={"a": 1 / 3}, digits=30)


def test_reading_neither_substitutes_nor_checks_the_weight():
    problem = read_problem("a x", "r^b", radius=[1, 2], params={"a": [[1], [2], [3]], "b": -5})
    assert (str(problem.formulas[0]), str(problem.w)) == ("a*x", "r**b")
    assert problem.sweep_shape == (3, 2)
    assert problem.float_lengths()[0].tolist() == [[1, 2]] * 3
    with pytest.raises(ps.WeightError):
        problem.at((0, 0)).weight()


class Wave:
    def __call__(self, x, y, k):
        return np.cos(k * x)


@pytest.mark.parametrize(
    "f", [lambda x, y, k: math.cos(k * x), lambda x, y, *k: np.cos(k[0] * x), Wave()]
)
@pytest.mark.parametrize("args", [(3,), 3])
def test_args_follow_x_and_y(f, args):
    assert ps.integrate(f, args=args) == pytest.approx(2 * math.pi * j1(3) / 3, rel=1e-12)


def test_a_float_in_args_is_known_to_be_rounded():
    with pytest.warns(ps.PrecisionWarning):
        ps.integrate(lambda x, y, k: k * x * x, args=(0.1,), digits=25)


def test_arrays_broadcast_after_the_shape_of_f():
    radii, a = np.array([1.0, 2.0]), np.array([[0.5], [1.0], [3.0]])
    value, error = ps.integrate(["a", "x"], radius=radii, center=(a, 7), params={"a": a})
    assert value.shape == error.shape == (2, 3, 2)
    assert value == pytest.approx(np.array([a * np.pi * radii**2] * 2), rel=1e-12)


def test_a_sweep_has_digits():
    result = ps.integrate("a", params={"a": ["1/3", 0.1]}, digits=25)
    with mpmath.workdps(30):
        assert max(abs(result.value - [mpmath.pi / 3, mpmath.pi / 10])) < 1e-25


def test_an_empty_sweep_is_an_empty_array():
    assert ps.integrate("a", params={"a": []}).value.shape == (0,)


def test_a_sweep_names_what_failed_and_keeps_the_rest():
    with pytest.raises(ps.ConvergenceError, match=r"1 of 3 .* \[1\] \(a = -2\)") as caught:
        ps.integrate(1, "r^a", params={"a": [0, -2, 2]})
    value, error = caught.value.result
    assert value[[0, 2]] == pytest.approx([math.pi, math.pi / 2], rel=1e-12)
    assert error[1] == math.inf
    assert "3.14159" in str(caught.value.result)


@pytest.mark.parametrize(
    ("f", "keywords", "message"),
    [
        ("a x", {"params": {"a": 1, "b": 2}}, "no formula has the parameter b"),
        ("E x", {"params": {"E": 1}}, "constant"),
        ("theta", {"params": {"theta": 1}}, "coordinate"),
        ("a", {"params": [1]}, "must be a dict"),
        ("a", {"params": {"a": 1j}}, "real"),
        ("a", {"params": {"a": [1j]}}, "real"),
        ("a", {"params": {"a": [1, math.nan]}}, r"finite.*\[1\]"),
        ("a", {"params": {"a": np.ma.masked_less([1, -1], 0)}}, r"masked.*\[1\]"),
        ("a", {"params": {"a": [[1], [1, 2]]}}, "rectangular"),
        ("a b", {"params": {"a": "b", "b": 2}}, "cannot depend on b"),
        (abs(sp.Symbol("a", positive=True)), {"params": {"a": -1}}, "declared positive"),
        ("a", {"params": {"a": [1, 2]}, "radius": [1, 2, 3]}, "do not broadcast"),
        ("1", {"radius": [1, -1]}, r"positive.*\[1\]"),
        ("1", {"radius": "R", "params": {"R": -1}}, "positive"),
        ("1", {"inner_radius": [0, 1]}, r"less than the radius.*\[1\]"),
        ("1", {"center": np.zeros((3, 2))}, r"\(xs, ys\)"),
        ("a", {"args": (1,)}, "params="),
        (lambda x, y, a: a, {"params": {"a": 1}}, "args="),
        (lambda x, y: x, {"args": (1,)}, "args"),
        ("1", {"epsabs": 1e-3}, "write atol="),
        ("1", {"epsrel": 1e-3}, "write rtol="),
        ("1", {"dps": 30}, "write digits="),
        ("1", {"raduis": 2}, "write radius="),
        ("a", {"a": 2}, 'params={"a": ...}'),
        ("1", {"digits": 10**5000}, "at most 10,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(f, keywords, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.integrate(f, **keywords)


@pytest.mark.parametrize("function", [ps.exact, ps.enclose])
def test_only_integrate_sweeps(function):
    with pytest.raises(ps.InputTypeError, match="one value for radius"):
        function(1, radius=[1, 2])


def test_a_rule_answers_a_foreign_keyword_and_an_absurd_size_at_once():
    with pytest.raises(ps.InputTypeError, match="write digits="):
        ps.grid_rule(1, 2, dps=30)
    with pytest.raises(ps.InputError, match="K must be at most"):
        ps.polyharmonic_rule(1, 2, 5, 10**5000)


def test_the_advice_for_a_missing_value_works_when_followed():
    with pytest.raises(ps.InputError) as caught:
        ps.integrate("b", "r^a")
    assert str(caught.value).endswith('params={"a": ..., "b": ...}')
    assert ps.integrate("b", "r^a", params={"a": 2, "b": 2}) == pytest.approx(math.pi)
    with pytest.raises(ps.InputError, match=re.escape('Weight(w).subs({"a": ...})')):
        ps.grid_rule("r^a", 2)
    assert ps.grid_rule(ps.Weight("r^a").subs({"a": 2}), 2)(2) == pytest.approx(math.pi)
