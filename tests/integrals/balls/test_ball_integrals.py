"""Integrals over balls and shells, against closed forms."""

from math import cos, e, erf, exp, pi, sin, sinh, sqrt

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ncx2

import polysym as ps

pytestmark = pytest.mark.filterwarnings("error")
COULOMB = "1/sqrt((x - 0.3)^2 + (y - 0.2)^2 + (z + 0.1)^2)"
POTENTIAL = 2 * sp.pi * (1 - sp.Rational(14, 300))
LENS = "(x - 0.6)^2 + (y - 0.8)^2 + z^2 < 1"


def cap(height):
    return pi * height**2 * (3 - height) / 3


def assert_holds(result, expected, rel=1e-12):
    assert abs(result.value - expected) <= result.error + 4e-16 * abs(expected)
    assert result.error <= rel * abs(expected)


@pytest.mark.parametrize(
    ("f", "options", "expected"),
    [
        (COULOMB, {}, float(POTENTIAL)),
        ("1/sqrt(r^2 - 4 r cos(theta) + 4)", {}, 2 * pi / 3),
        ("(z - 0.5)/(x^2 + y^2 + (z - 0.5)^2)^(3/2)", {}, -2 * pi / 3),
        ("exp(i (3x + 4z))", {}, 4 * pi * (sin(5) - 5 * cos(5)) / 125),
        ("(1 - x^2 - y^2 - z^2)^(-1/2)", {}, pi**2),
        ("x + y + z > 1/2", {}, cap(1 - 0.5 / sqrt(3))),
        (LENS, {}, 5 * pi / 12),
        ("(x - 0.3)^2 + (y - 0.4)^2 + z^2 < 1e-10", {}, 4e-15 * pi / 3),
        ("exp(-((x - 1)^2 + (y - 0.5)^2 + z^2)/2)/(2pi)^1.5", {"radius": 2}, ncx2.cdf(4, 3, 1.25)),
        ("theta < pi/3", {}, pi / 3),
        ("sin(theta)^2 cos(phi)^2", {}, 4 * pi / 9),
        ("x^2 + z/r", {"center": (1, 2, 3)}, 8 * pi / 5 + 6 * pi),
        ("1/r^3", {"inner_radius": "1/e"}, 4 * pi),
        ("|x| + |y - z|", {}, (1 + sqrt(2)) * pi / 2),
        ("(x + y)^2 + (x - y)^2 < 1/2", {}, 4 * pi / 3 * (1 - 0.75**1.5)),
        # The rest have no axis of symmetry.
        ("cos(x) cosh(z) exp(-r^2)", {}, pi**1.5 * erf(1) - 2 * pi / e),
        ("(x > 0)(y > 0)(z > 0)", {}, pi / 6),
        ("|x y z|", {}, 1 / 6),
        ("|phi| < 1", {}, 4 / 3),
        ("(x - 0.2)^2/4 + (y - 0.1)^2 + (z - 0.3)^2/9 < 1e-6", {"rtol": 1e-9}, 8e-9 * pi),
    ],
)
def test_closed_forms(f, options, expected):
    assert_holds(ps.integrate(f, dim=3, **options), expected, options.get("rtol", 1e-12))


@settings(max_examples=10)
@given(st.tuples(*[st.integers(-9, 9)] * 3), st.integers(1, 20))
def test_two_balls_overlap_in_a_lens(place, size):
    s, d = size / 10, sqrt(sum(p * p for p in place)) / 10
    expected = 4 * pi / 3 * min(1, s) ** 3 if d <= abs(1 - s) + 1e-12 else 0
    if abs(1 - s) + 1e-12 < d < 1 + s:
        expected = pi * (1 + s - d) ** 2 * (d * d + 2 * d * (1 + s) - 3 * (1 - s) ** 2) / (12 * d)
    ball = " + ".join(f"({c} - 1 - {p}/10)^2" for c, p in zip("xyz", place, strict=True))
    result = ps.integrate(f"{ball} < {s}^2", center=(1, 1, 1), dim=3)
    assert result.value == pytest.approx(expected, rel=1e-11, abs=1e-14)


@pytest.mark.parametrize(
    ("f", "w", "expected"),
    [
        (lambda x, y, z: np.exp(x + 2 * z), "(1 + z)/r^2", 20.37285520508304),
        (lambda r: r, 1, pi),
        (lambda r, theta, phi: (np.sin(theta) * np.cos(phi)) ** 2, "1/r", 2 * pi / 3),
        (lambda x, y, z: cos(x) * exp(y), "(1 - r^2)^(-1/2)", pi**2),
        (lambda x, y, z: np.exp(x), "z > 0", 2 * pi / e),
        (lambda x, y, z: np.exp(z), f"exp(-z) * {COULOMB}", float(POTENTIAL)),
    ],
)
def test_callables(f, w, expected):
    assert_holds(ps.integrate(f, w, dim=3), expected)


def test_arrays_args_and_zeros():
    result = ps.integrate(lambda x, y, z, k: [x, k * z * z], args=(15,), dim=3)
    assert result.value.tolist() == [0, pytest.approx(4 * pi)]
    assert ps.integrate(["x y z", "sin(x y z)", "1"], dim=3).value == pytest.approx(
        [0, 0, 4 * pi / 3]
    )


def test_a_rough_callable_with_an_axis():
    assert_holds(ps.integrate(lambda x, y, z: y > 0.3, dim=3, rtol=1e-9), cap(0.7), 1e-9)


def test_a_rough_callable_is_not_passed_off():
    with pytest.raises(ps.ConvergenceError, match="give it as a formula") as caught:
        ps.integrate(lambda x, y, z: abs(x + y / 3), dim=3, max_evaluations=100_000)
    attempt = caught.value.result
    assert abs(attempt.value - pi / 2 * sqrt(10 / 9)) < attempt.error


@pytest.mark.parametrize(
    ("f", "w", "expected"),
    [
        (COULOMB, 1, POTENTIAL),
        (LENS, "1", 5 * sp.pi / 12),
        ("cos(x) exp(y)", "1/r", 2 * sp.pi),
        (
            lambda x, y, z: mpmath.exp(z / 8),
            1,
            4 * sp.pi * (64 * sp.cosh("1/8") - 512 * sp.sinh("1/8")),
        ),
    ],
)
def test_digits(f, w, expected):
    result = ps.integrate(f, w, dim=3, digits=20)
    assert abs(sp.Float(result.value, 30) / expected - 1).evalf(30) < 1e-20


def test_sweeps():
    d = np.array([0, 0.5, 1, 2])
    result = ps.integrate("1/sqrt((x - 0.6 d)^2 + y^2 + (z - 0.8 d)^2)", params={"d": d}, dim=3)
    assert result.value == pytest.approx([2 * pi, 11 * pi / 6, 4 * pi / 3, 2 * pi / 3], rel=1e-12)
    radii = np.array([1, 2])
    result = ps.integrate("exp(z)", center=(0, [5, 6], [0, 1]), radius=radii, dim=3)
    expected = [4 * pi * (s * np.cosh(s) - sinh(s)) * exp(s - 1) for s in radii]
    assert result.value == pytest.approx(expected, rel=1e-12)


def test_exact_and_enclose():
    k, a = sp.symbols("k a")
    assert ps.exact("x^2 y^2", "1/r", dim=3) == 2 * sp.pi / 45
    assert ps.exact(1, ps.Weight("(1 - r^2)^(-1/2)", dim=3)) == sp.pi**2
    assert ps.exact(COULOMB, dim=3) == POTENTIAL
    assert ps.exact(LENS, dim=3) == 5 * sp.pi / 12
    assert ps.exact("r^2", radius="a", dim=3) == 4 * sp.pi * a**5 / 5
    form_factor = 4 * sp.pi * (sp.sin(k) - k * sp.cos(k)) / k**3
    assert sp.expand(ps.exact("cos(k z)", dim=3) - form_factor) == 0
    assert POTENTIAL in ps.enclose(COULOMB, dim=3)
    assert 5 * sp.pi / 12 in ps.enclose(LENS, dim=3)


def test_a_disc_is_as_it_was():
    assert ps.exact("z cos(theta)^2", params={"z": 2}) == sp.pi


BALL = ps.Weight(1, dim=3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ps.integrate("1/r^3", dim=3), "not integrable"),
        (lambda: ps.integrate("x/r^4", dim=3), "not integrable"),
        (lambda: ps.integrate("x sqrt(z)", dim=3), "not real"),
        (lambda: ps.Weight("z/(1 - r)", dim=3), "not integrable"),
        (lambda: ps.integrate(1, dim=4), "dim must be at most 3"),
        (lambda: ps.integrate(1, center=(0, 0, 0)), "add dim=3"),
        (lambda: ps.integrate(1, center=(0, 0), dim=3), "three coordinates"),
        (lambda: ps.integrate(1, ps.Weight(1), dim=3), "cannot be used with dim=3"),
        (lambda: ps.integrate("z", params={"z": 1}, dim=3), "a coordinate"),
        (lambda: ps.integrate(lambda u, v: u, dim=3), r"f\(x, y, z\)"),
        (lambda: ps.integrate("|x y|", dim=3, digits=20), "leave out digits"),
        (lambda: ps.integrate(1, BALL, method="polyharmonic"), "only for discs"),
        (lambda: ps.integrate(ps.Image(np.ones((9, 9))), BALL), "must be a formula"),
        (lambda: ps.exact("exp(x y z)", dim=3), "axis of symmetry"),
        (lambda: ps.enclose("|x y|", dim=3), "axis of symmetry"),
        (lambda: ps.Weight(lambda x, y, z: x, dim=3), "must be a formula"),
        (lambda: BALL * ps.Weight("x"), "cannot be used with"),
        (lambda: ps.hybrid_rule(BALL, 2, 4, 0, 8), "only for discs"),
        (lambda: ps.compact_rule(BALL, 3), "only for discs"),
        (lambda: ps.error_budget("x", BALL, 2, 4, 0), "only for discs"),
        (lambda: ps.check_theorems("x", BALL, 2, 4, 0), "only for discs"),
        (lambda: ps.convergence_study("x", BALL, [1, 2], 4, 0), "only for discs"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(ps.PolysymError, match=cause):
        call()
