"""A rule as a value, and the integrands that it takes."""

import cmath
import dataclasses
import math
import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

import polysym as ps
from polysym.inputs import integrand

# Both are exact for polynomials of low degree.
RULE = ps.peirce_rule(4, 9)
PRECISE = ps.peirce_rule(4, 9, digits=40)


def in_place(x, y):
    x *= x
    return x


def reusing_a_buffer(x, y, buffer=np.zeros(2)):  # noqa: B008
    buffer[:] = float(x) ** 2, 1
    return buffer


@pytest.mark.parametrize(
    "f",
    [
        "x^2",
        "r^2 cos(phi)^2",
        ps.x**2,
        sp.Symbol("x") ** 2,
        sp.Lambda(sp.symbols("u v"), sp.Symbol("u") ** 2),
        0.25,
        lambda x, y: x**2,
        lambda x, y: 0.25,
        lambda x, y: math.pow(x, 2),
        lambda x, y: x**2 if x > y else (-x) ** 2,
        lambda x, y: np.linalg.norm([x, y]) ** 2 / 2,
        lambda x, y: mpmath.mpf(x) ** 2,
        lambda x, y: x**2 * np.linalg.norm([x, y]) / np.hypot(x, y),
        lambda x, y: np.sum(np.square([x, y])) - y**2,
        lambda x, y: np.sum(np.square([x, y]), axis=0) - y**2,
        in_place,
    ],
)
def test_real_integrands(f):
    nodes = RULE.nodes.copy()
    value = RULE(f)
    assert type(value) is float
    assert value == pytest.approx(math.pi / 4, rel=1e-14)
    assert np.array_equal(RULE.nodes, nodes)


@pytest.mark.parametrize(
    "f", ["1 + 4i x^2", lambda x, y: 1 + 4j * x**2, lambda x, y: 1 + cmath.sqrt(-16 * x**4)]
)
def test_complex_integrands(f):
    assert RULE(f) == pytest.approx(math.pi * (1 + 1j), rel=1e-14)


@pytest.mark.parametrize(
    "f",
    [
        ["x^2", 1],
        lambda x, y: [x**2, 1],
        lambda x, y: np.array([x**2, 1 + y]),
        lambda x, y: np.stack([x**2, 1 + y], axis=-1),
        lambda x, y: (math.pow(x, 2), 1),
        reusing_a_buffer,
    ],
)
def test_array_valued_integrands(f):
    assert RULE(f) == pytest.approx(np.array([math.pi / 4, math.pi]), rel=1e-14)


def test_a_matrix_keeps_its_shape():
    matrix = sp.Matrix([[1, ps.x, 2], [ps.y, 4 * ps.y**2, 0]])
    assert RULE(matrix) == pytest.approx(math.pi * np.array([[1, 0, 2], [0, 1, 0]]), abs=1e-14)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_a_vector_as_long_as_a_small_rule_is_not_taken_for_its_samples(count):
    rule, vector = ps.midpoint_rule(1, count), np.arange(1.0, count + 1)
    assert rule(lambda x, y: vector) == pytest.approx(math.pi * vector)


def test_a_vectorised_function_is_called_once():
    sizes = []
    RULE(lambda x, y: sizes.append(len(x)) or x)
    assert sizes == [len(RULE)]


def test_a_large_rule_is_sampled_in_pieces(monkeypatch):
    for module in ("inputs.integrand", "rules.rule"):
        monkeypatch.setattr(f"polysym.{module}.MAX_POINTS_A_CALL", 10)
    sizes = []
    assert RULE(lambda x, y: sizes.append(len(x)) or x**2) == pytest.approx(math.pi / 4)
    assert max(sizes) <= integrand.MAX_POINTS_A_CALL and sum(sizes) == len(RULE)


def test_a_long_sum_keeps_its_digits():
    assert ps.midpoint_rule(700, 701)(1) == pytest.approx(math.pi, rel=5e-16, abs=0)


def test_phi_runs_from_zero_to_two_pi_about_the_centre():
    for digits in (None, 20):
        rule = ps.midpoint_rule(2, 8, center=(5, -7), digits=digits)
        assert float(rule("phi")) == pytest.approx(math.pi**2)


@pytest.mark.parametrize("rule", [RULE, PRECISE], ids=["float64", "digits"])
@pytest.mark.parametrize("f", ["sqrt(x)", ["1", "log(x)"], lambda x, y: math.inf if x < 0 else 1])
def test_a_bad_sample_names_its_point(rule, f):
    with pytest.raises(ps.SampleError, match=r"NaN or infinite at \(x, y\) = \(-0\.\d+, "):
        rule(f)


@pytest.mark.parametrize(
    ("f", "error", "cause"),
    [
        ("a x", ps.FormulaError, "parameter a"),
        ([[1, 2], [3]], ps.InputError, "rectangular"),
        (None, ps.InputTypeError, "integrand must be"),
        (lambda rho, theta: rho, ps.InputTypeError, "not rho and theta"),
        (sp.Lambda(sp.symbols("rho phi"), 1), ps.InputTypeError, "not rho and phi"),
        (lambda s: s, ps.InputTypeError, r"this one takes \(s\)"),
        (lambda x, y: None, ps.SampleError, "must return numbers"),
        (lambda x, y: "1", ps.SampleError, "must return numbers"),
        (lambda x, y: x[:3], ps.SampleError, "one value for each"),
        (lambda x, y: [1] if x < 0 else [1, 2], ps.SampleError, "one shape"),
        (lambda x, y: np.ma.sqrt(x), ps.SampleError, "NaN or infinite"),
        (lambda x, y: 1.7e308 + 0 * x, ps.SampleError, "overflows"),
        (lambda x, y: int("mine"), ValueError, "mine"),
    ],
)
def test_bad_integrands(f, error, cause):
    with pytest.raises(error, match=cause):
        RULE(f)


@pytest.mark.parametrize(
    "f",
    [
        "0.4 x^2",
        "(1e60 + 0.4 x^2 + sin(y)^2 + cos(y)^2) - 1e60 (sin(x)^2 + cos(x)^2) - 1",
        lambda x, y: 2 * x**2 / 5,
        lambda x, y: mpmath.log(mpmath.exp(2 * y**2 / 5)),
        lambda x, y: Fraction(1, 10),
    ],
)
def test_all_digits_whatever_mpmath_is_set_to(f):
    with mpmath.workdps(5):
        value = PRECISE(f)
        assert mpmath.mp.dps == 5
    with mpmath.workdps(50):
        assert abs(value - mpmath.pi / 10) < 1e-41


@pytest.mark.parametrize(
    "f",
    [lambda x, y: math.exp(x), lambda x, y: np.exp(x), lambda x, y: y + math.exp(x)],
)
def test_a_function_that_works_in_float64_is_not_believed(f):
    with pytest.raises(ps.SampleError, match="use mpmath's functions"):
        PRECISE(f)


@pytest.mark.parametrize("f", [ps.x / 3.0, lambda x, y: 0.1 * x])
def test_a_rounded_constant_warns(f):
    with pytest.warns(ps.PrecisionWarning):
        PRECISE(f)


@pytest.mark.parametrize("rule", [RULE, PRECISE], ids=["float64", "digits"])
def test_a_rule_is_an_immutable_value(rule):
    rule(1)
    copy = pickle.loads(pickle.dumps(rule))
    assert copy == rule != ps.peirce_rule(4, 9, radius=2, digits=rule.digits)
    assert hash(copy) == hash(rule)
    assert copy.nodes.shape == (2, len(rule))
    for array in (copy.nodes, copy.weights, copy.offsets):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.digits = 5


def test_display():
    rule = dataclasses.replace(RULE, weight=abs(ps.y), method="<b>", weights=-RULE.weights)
    assert "for the weight Abs(y) on the unit disc; 36 nodes, float64" in repr(rule)
    assert str(rule).splitlines()[1:] == [
        "sum of weights    -3.14159265359",
        "sum of |weights|  3.14159265359",
        "negative weights  36",
    ]
    assert r"\left|{y}\right|" in rule._repr_html_()
    assert "<b>" not in rule._repr_html_()
    assert "3.14159265359" in str(PRECISE)
    assert "3.1416\n" in str(ps.peirce_rule(4, 9, digits=5))


@pytest.mark.parametrize("f", ["cosh(1000x)^2 - sinh(1000x)^2", "4(exp(x^2/10^400) - 1)*10^400"])
def test_samples_survive_hundreds_of_cancelled_digits(f):
    value = ps.peirce_rule(2, 5, digits=30)(f)
    with mpmath.workdps(40):
        assert abs(value - mpmath.pi) < 1e-29
