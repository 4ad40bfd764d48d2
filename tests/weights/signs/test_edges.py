import mpmath
import pytest
import sympy as sp
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st
from radial_formulas import formulas

from polysym.core.precision import mpmath_bits, to_mpmath, working_bits
from polysym.evaluate.symbols import r
from polysym.weights.signs.edges import Edge

half = sp.S.Half


def leading(formula, end, depth=8):
    with working_bits(128):
        return Edge(sp.S(end), sp.S(1 - 2 * end), depth).leading(formula)


@pytest.mark.parametrize(
    ("formula", "end", "power", "logs", "limit"),
    [
        (r - sp.sin(r), 0, 3, 0, 1 / 6),
        (sp.sin(r) / r - 1, 0, 2, 0, -1 / 6),
        (1 / sp.sqrt(1 - r**2) - 5, 1, -half, 0, 2**-0.5),
        (r * sp.log(r) ** 2, 0, 1, 2, 1),
        (1 - r + r * sp.log(r), 1, 2, 0, 1 / 2),
        (sp.acos(r), 1, half, 0, 2**0.5),
        (sp.acosh(1 / r), 0, 0, 1, 1),
        (sp.besselj(3, r), 0, 3, 0, 1 / 48),
    ],
)
def test_known_leading_terms(formula, end, power, logs, limit):
    term = leading(formula, end, depth=16)
    assert (term.power, term.logs) == (power, logs)
    assert term.is_signed
    assert term.ball.overlaps(arb(limit, 1e-12))


def test_a_jump_at_the_end_is_not_taken_for_its_value_there():
    term = leading(sp.Heaviside(r, 0) - half, 0)
    assert not term.ball < 0


@settings(max_examples=80)
@given(formulas, st.sampled_from([0, 1]), st.sampled_from([4, 8]))
def test_the_enclosure_holds_at_every_distance(formula, end, depth):
    term = leading(formula, end, depth)
    if not term.ball.is_finite():
        return
    function = sp.lambdify(r, formula, "mpmath")
    with mpmath_bits(1500):
        low, high = to_mpmath(term.ball.lower()), to_mpmath(term.ball.upper())
        for octaves in (depth, depth + 1, 20, 100):
            d = mpmath.mpf(2) ** -octaves
            scale = d ** mpmath.mpf(term.power) * (-mpmath.log(d)) ** mpmath.mpf(term.logs)
            assert low - d**3 <= function(abs(end - d)) / scale <= high + d**3


@pytest.mark.parametrize(
    ("formula", "values"),
    [
        # The base and the exponent both tend to 0, and the power is e throughout.
        (sp.Pow(r / 2, 1 / sp.log(r / 2), evaluate=False), [sp.E]),
        # The derivative is the constant 1000, and the formula jumps down by pi again and again.
        (sp.atan(sp.tan(1000 * r)) + 1, [2, -half]),
        (sp.acot(-r) + 1, [-half - sp.Rational(7, 100)]),
        (sp.frac(1000 * r) - half, [half / 2, -half / 2]),
    ],
)
def test_limits_and_derivatives_are_not_taken_across_a_jump(formula, values):
    with working_bits(128):
        edge = Edge(sp.S.Zero, sp.S.One, 8)
        enclosure = edge.values(edge.leading(formula))
    assert all(enclosure.overlaps(arb(float(value), 1e-3)) for value in values)
