"""Analyticity and bounds on complex balls."""

import mpmath
import pytest
import sympy as sp
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st

from polysym import phi, r
from polysym.evaluate.analytic import analytic_value
from polysym.geometry.charts.bounds import disc, ellipse, interval, strip, upper_bound

z, t = sp.Symbol("z"), sp.Symbol("t", real=True)
THIRD = sp.Rational(1, 3)


def near(point):
    return acb(arb(point.real, 0.01), arb(point.imag, 0.01))


@pytest.mark.parametrize(
    ("formula", "bad"),
    [
        (1 / z, 0),
        (sp.sin(1 / z), 0),
        (sp.tan(z), 1.57),
        (sp.gamma(z), -2),
        (sp.zeta(z), 1),
        (sp.polygamma(0, z), -2),
        (sp.polygamma(2, z), -1),
        (sp.sqrt(z), -1),
        (z**THIRD, -1),
        (z**z, -1),
        (sp.log(z), -1),
        (sp.loggamma(z), -0.5),
        (sp.asin(z), 2),
        (sp.acos(z), -2),
        (sp.atanh(z), 2),
        (sp.acosh(z), 0.5),
        (sp.atan(z), 2j),
        (sp.asinh(z), -2j),
        (sp.acot(z), 0.5j),
        (sp.Ci(z), -1),
        (sp.Ei(z), -1),
        (sp.expint(2, z), -1),
        (sp.uppergamma(THIRD, z), -1),
        (sp.besselj(THIRD, z), -1),
        (sp.besselk(0, z), -1),
        (sp.elliptic_k(z), 2),
        (sp.polylog(3, z), 2),
        (sp.hyper((1, THIRD), (3,), z), 2),
        (sp.LambertW(z), -1),
    ],
    ids=str,
)
def test_poles_and_cuts_are_found_and_other_values_are_right(formula, bad):
    assert not analytic_value(formula, {z: near(complex(bad))}).is_finite()
    expected = complex(formula.subs(z, 0.3 + 0.4j))
    assert analytic_value(formula, {z: near(0.3 + 0.4j)}).contains(acb(expected))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (sp.Abs(t), 0.5 - 2j),
        (sp.sign(t), -1),
        (sp.Heaviside(t), 0),
        (sp.Max(t, 2 * t), -0.5 + 2j),
        (sp.floor(t), -1),
        (sp.Piecewise((sp.sqrt(t), t > 0), (3, True)), 3),
    ],
    ids=str,
)
def test_switches_continue_one_branch(formula, value):
    assert analytic_value(formula, {t: acb(-0.5, 2)}) == acb(value)
    assert not analytic_value(formula, {t: near(2j)}).is_finite()


def test_the_modulus_of_a_complex_formula_is_not_analytic():
    formula = sp.Abs(sp.gamma(t + sp.I), evaluate=False)
    assert not analytic_value(formula, {t: acb(3)}).is_finite()


@given(rho=st.floats(1.1, 5), k=st.integers(1, 6))
def test_bound_on_an_ellipse_is_valid_and_tight(rho, k):
    largest = mpmath.cosh(k * (rho - 1 / rho) / 2)
    assert (
        largest * (1 - 1e-12) <= upper_bound(sp.cos(k * z), {z: ellipse(-1, 1, rho)}) <= 2 * largest
    )


def test_a_pole_counts_only_inside_the_region():
    corner = 1 / (z - sp.Rational(9, 10) * (1 + sp.I))
    assert 1 / (0.9 * 2**0.5 - 1) <= upper_bound(corner, {z: disc(0, 1)}) < 8
    assert not upper_bound(corner, {z: interval(-1, 1, 1)}).is_finite()


def test_a_starved_bound_is_still_a_bound():
    formula, regions = sp.exp(r * sp.cos(phi)), {r: interval(0, 2), phi: strip(1)}
    assert upper_bound(formula, regions, max_boxes=1) >= float(mpmath.exp(2 * mpmath.cosh(1)))


def test_real_variables_need_only_be_bounded():
    formula, regions = r ** sp.Rational(5, 2) * sp.cos(phi), {r: interval(0, 1), phi: strip(1)}
    assert not upper_bound(formula, regions).is_finite()
    assert 1.543 < upper_bound(formula, regions, real=[r]) < 3.1
