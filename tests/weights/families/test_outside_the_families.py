"""Weights that have no closed form, and those that are refused."""

import numpy as np
import pytest
import sympy as sp
from circle_integrals import coefficients, formula
from flint import arb

import polysym as ps
from polysym.core.precision import ball_array, working_bits


@pytest.mark.parametrize(
    "text", ["exp(cos(x*y))", "Abs(y)*exp(x)", "1/(3 + x + x*y)", "Abs(y - x**2 + 1/4)"]
)
def test_coefficients_without_a_formula_are_computed(text):
    mode = ps.Weight(text).mode(4, 1)
    piece = next(i for i, (low, high, _) in enumerate(mode.pieces) if low < 0.875 < high)
    with working_bits(64):
        [value] = mode.sample(piece, ball_array([arb(0.875)]), ball_array([arb(0)]))
    assert not mode.is_closed
    assert float(value) == pytest.approx(coefficients(formula(text), 0.875, 4)[4, 0], abs=1e-13)


def test_a_whole_frequency_that_is_not_known_gets_no_formula_with_a_hidden_exception():
    n = sp.Symbol("n", integer=True)
    found = ps.Weight(sp.cos(n * ps.phi)).coefficient(3, 1)
    assert float(found.subs(n, 3).evalf()) == pytest.approx(np.sqrt(np.pi))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("1/r^2", "not integrable"),
        ("1/(1 - r)", "not integrable"),
        ("1/|x|", "not integrable"),
        ("1/(x - 1/2)", "not integrable"),
        ("1/(1 + cos(phi))", "not integrable"),
        ("1/((x - 1/2)^2 + y^2)", "not integrable"),
        ("1/((x - 1)^2 + y^2)", "not integrable"),
        ("|x|^(-1/2) |y|^(-1)", "not integrable"),
        ("1/phi", "not integrable"),
        ("sqrt(x)", "not a real number"),
        ("log(y)", "not a real number"),
        ("sqrt(1/4 - r^2)", "not a real number"),
        ("log(1/2 + cos(phi))", "not a real number"),
    ],
)
def test_a_weight_without_an_integral_is_refused_with_the_reason(text, reason):
    with pytest.raises(ps.WeightError, match=reason):
        ps.Weight(text)


def test_a_value_that_spoils_a_weight_is_refused_on_substitution():
    with pytest.raises(ps.WeightError, match="not integrable"):
        ps.Weight("1/(1 + a cos(phi))").subs(a=2)
