"""Where a closed form holds, against what is known of convergence."""

import pytest
import sympy as sp
from sympy import Rational, pi

import polysym as ps
from polysym.integrals.exact import exact as exact_module

a, h, k, n, p, R = sp.symbols("a h k n p R")


@pytest.mark.parametrize(
    ("f", "w", "domain", "expected"),
    [
        ("x^2", "(1 - r^2)^a", {}, a > -1),
        ("x^2", "|y|", {}, sp.true),
        ("x", "r^a", {}, a > -3),  # the formula, 0, shows no border
        ("cos(k x)", "1", {}, sp.Ne(k, 0)),
        ("1", "1/(1 + h cos(phi))", {}, (h > -1) & (h < 1)),
        ("1", "sqrt(a - r^2)", {}, a >= 1),
        ("|x|^a", "|y|^p", {}, (a > -1) & (p > -1)),
        ("1", "(R^2 - r^2)^a", {"radius": R}, (R > 0) & (a > -1)),
        ("x^n", "1", {}, (n > -1) & sp.Eq(sp.Mod(n, 1), 0)),
    ],
)
def test_the_conditions_are_those_of_convergence(f, w, domain, expected):
    assert ps.exact(f, w, **domain, conditions=True)[1] == expected


def test_the_formula_is_the_same_with_conditions_and_keeps_the_users_symbol():
    own = sp.Symbol("a", negative=True)
    assert ps.exact(ps.r**own, conditions=True) == (ps.exact(ps.r**own), own > -2)


def test_a_formula_that_fails_beyond_a_far_border_of_the_integrand_is_refused(monkeypatch):
    real = sp.Symbol("a", real=True)
    inside_only = pi * (real**2 / 10_000 - 1)  # the potential of the disc, for |a| < 100
    monkeypatch.setattr(exact_module, "closed_form", lambda product, domain: inside_only)
    with pytest.raises(ps.NoClosedFormError, match="disagrees"):
        ps.exact("log((x - a/100)^2 + y^2)")


def test_conditions_is_a_flag():
    with pytest.raises(ps.InputTypeError, match="True or False"):
        ps.exact(1, conditions=a > Rational(1, 2))
