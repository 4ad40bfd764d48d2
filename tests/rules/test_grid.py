"""`grid_rule` is exact to its degree, and no further, for weights of every kind."""

import math

import mpmath
import numpy as np
import pytest
from references import CASE_NAMED

import polysym as ps

mp = mpmath.mp.clone()
mp.dps = 60


def circle(i, j):
    """The integral of |cos|^i |sin|^j over a turn."""
    return 2 * mp.beta(mp.mpf(i + 1) / 2, mp.mpf(j + 1) / 2)


def even(i, j):
    return circle(i, j) if i % 2 == j % 2 == 0 else 0


# The integrals of x^i y^j against each weight.
MOMENTS = {
    "|y|": lambda i, j: (i % 2 == j % 2 == 0) * circle(i, j + 1) / (i + j + 3),
    "(1 + x)/r": lambda i, j: even(i, j) / (i + j + 1) + even(i + 1, j) / (i + j + 2),
    "(x > 0)(y > 0)": lambda i, j: circle(i, j) / 4 / (i + j + 2),
    "log(r) + 1/2 + I*y": lambda i, j: (
        even(i, j) * (i + j) / 2 / (i + j + 2) ** 2 + 1j * even(i, j + 1) / (i + j + 3)
    ),
    "x > 1/2": lambda i, j: (
        (j % 2 == 0) * mp.betainc(mp.mpf(i + 1) / 2, mp.mpf(j + 3) / 2, 0.25, 1) / (j + 1)
    ),
}


def errors(rule, moment, degree):
    pairs = [(i, degree - i) for i in range(degree + 1)]
    values = rule([f"x^{i} y^{j}" for i, j in pairs])
    return [abs(mp.convert(v) - moment(*pair)) for v, pair in zip(values, pairs, strict=True)]


@pytest.mark.parametrize(("digits", "tolerance"), [(None, 1e-14), (40, 1e-40)])
@pytest.mark.parametrize("degree", [0, 1, 6, 9])
@pytest.mark.parametrize("w", MOMENTS)
def test_exact_to_the_degree_and_not_beyond(w, degree, digits, tolerance):
    rule = ps.grid_rule(w, degree, digits)
    assert max(e for d in range(degree + 1) for e in errors(rule, MOMENTS[w], d)) < tolerance
    assert max(e for d in (1, 2) for e in errors(rule, MOMENTS[w], degree + d)) > 1e-9


def test_an_annulus_off_the_origin():
    rule = ps.grid_rule(ps.Weight("1 + x", radius=2, inner_radius=1, center=(3, -1)), 3)
    assert (np.hypot(*rule.offsets) > 1).all()
    # With u = x - 3 the integrand is 4u^3 + u^4.
    assert rule("(x - 3)^3") == pytest.approx(3 * math.pi / 4 * 63 / 6, rel=1e-14)


def test_it_is_stable_and_small_on_the_papers_hardest_case():
    case, rule = CASE_NAMED["kink-oscillating"], ps.grid_rule("|y|", 52)
    assert case.error_of(rule(case.f)) < 1e-13
    assert len(rule) < 3000
    assert abs(rule.weights).sum() < 1.01 * 4 / 3


def test_bad_sizes():
    with pytest.raises(ps.InputError, match="at least 0"):
        ps.grid_rule(1, -1)
    with pytest.raises(ps.InputError, match="memory limit"):
        ps.grid_rule("|y|", 2000, digits=100)
