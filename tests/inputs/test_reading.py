"""Expressions, numbers and domains as input, and the warning about rounded decimals."""

import math
import warnings
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp

from polysym import FormulaError, InputError, InputTypeError, PrecisionWarning, phi, r, x, y
from polysym.geometry.domain import read_domain
from polysym.inputs.reading import read_formula, warn_rounded


def test_users_symbols_are_matched_by_name():
    own_x, own_y, own_r, theta, a = sp.symbols("x y r theta a")
    formula = read_formula(a * own_x + sp.Abs(own_y) + sp.sqrt(own_r**2) * sp.cos(theta))
    assert formula.expression == a * x + sp.Abs(y) + r * sp.cos(phi)


@pytest.mark.parametrize(
    "tenth",
    ["0.1", 0.1, np.float64(0.1), np.float32(0.1), np.array(0.1), sp.Float(0.1),
     sp.Float("0.1", 40), Decimal("0.1"), Fraction(1, 10), mpmath.mpf("0.1")],
    ids=lambda tenth: type(tenth).__name__,
)  # fmt: skip
def test_decimals_mean_what_they_say(tenth):
    formula = read_formula(tenth)
    assert (formula.expression, formula.rounded) == (sp.Rational(1, 10), ())


def test_floats_inside_expressions_become_fractions():
    expression = read_formula(0.26 * x + r**-0.5 + 0.1j).expression
    assert expression == 13 * x / 50 + 1 / sp.sqrt(r) + sp.I / 10


@pytest.mark.parametrize(
    ("source", "advice"),
    [(1 / 3, "1/3"), ("0.3333333333333333", "1/3"), (x / 3.0, "1/3"), (math.pi / 2, "pi/2")],
)
def test_a_rounded_float_warns_only_where_it_matters(source, advice):
    rounded = read_formula(source).rounded
    with pytest.warns(PrecisionWarning, match=f"write {advice},") as caught:
        warn_rounded(rounded, 30)
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warn_rounded(rounded, None)
        warn_rounded(rounded, 10)


@pytest.mark.parametrize("source", [0.123456, 2.0**-20, 1e-300, "12345678901234567890"])
def test_an_exact_decimal_is_not_suspected(source):
    assert read_formula(source).rounded == ()


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        ("  ", FormulaError, "empty"),
        (math.nan, FormulaError, "not a finite number"),
        (x + sp.oo, FormulaError, "infinite"),
        (sp.Function("g")(x), FormulaError, "g is undefined"),
        (sp.Integral(x, (x, 0, y)), FormulaError, "doit"),
        (sp.DiracDelta(x), FormulaError, "cannot evaluate DiracDelta"),
        (math.sin, InputTypeError, "not a function"),
        (b"x", InputTypeError, "not bytes"),
        (None, InputTypeError, "not NoneType"),
    ],
)
def test_what_is_no_formula(source, error, cause):
    with pytest.raises(error, match=f"the weight.*{cause}"):
        read_formula(source, "weight")


def test_a_domain_is_exact():
    domain = read_domain("5/2", np.array([0.1, -2]), 0.3)
    assert domain.radius == sp.Rational(5, 2)
    assert domain.center == (sp.Rational(1, 10), -2)
    assert str(domain) == "the annulus 3/10 < r < 5/2 about (1/10, -2)"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"radius": 0}, "must be positive"),
        ({"radius": "3 - pi"}, "must be positive"),
        ({"radius": 1j}, "must be real"),
        ({"radius": "1 + x"}, "cannot depend"),
        ({"inner_radius": -0.1}, "cannot be negative"),
        ({"inner_radius": 1}, "less than the radius"),
        ({"center": (1, 2, 3)}, "two coordinates"),
    ],
)
def test_a_bad_domain(options, cause):
    with pytest.raises(InputError, match=cause):
        read_domain(**options)
