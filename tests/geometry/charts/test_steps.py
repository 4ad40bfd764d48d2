"""The steps of an enclosure, each on its own: zeros, signs, germs and rules."""

import mpmath
import pytest
import sympy as sp
from flint import acb, arb, fmpq
from hypothesis import given
from hypothesis import strategies as st

from polysym import phi
from polysym.core.precision import mpmath_bits, to_mpmath, working_bits
from polysym.evaluate.balls import program_for
from polysym.geometry.charts import zeros
from polysym.geometry.charts.germs import Factor, Germs, leading, term, u, v
from polysym.geometry.charts.patches import Patch
from polysym.geometry.charts.quotients import for_balls, on_complex_balls
from polysym.geometry.charts.unproved import Unproved
from polysym.geometry.polar.identities import is_zero
from polysym.integrals.enclose.nodes import exact_degree, rule_nodes, rule_weights
from polysym.integrals.enclose.rectangles import Rectangle

ZERO, ONE, HALF = sp.S.Zero, sp.S.One, sp.S.Half


def test_zero_is_proved_by_algebra_and_never_by_smallness():
    nested = sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2)
    assert is_zero(nested - sp.sqrt(3), {})
    assert not is_zero(nested + sp.sqrt(3), {})
    assert not is_zero(nested - sp.sqrt(3) + sp.exp(-10000), {})


def test_an_identity_of_one_branch_does_not_hold_everywhere():
    difference = sp.sqrt((u - 1) ** 2) + u - 1
    assert is_zero(difference, {u: HALF})
    assert not is_zero(difference, {u: HALF}, everywhere=True)


def test_a_root_is_known_by_its_equation():
    _, root, _ = zeros.cut_points(3 * sp.cos(phi) - 1, phi, ZERO, sp.pi)
    with working_bits(400):
        assert root.as_ball().overlaps((arb(1) / 3).acos()) and root.as_ball().rad() < 1e-115
    assert is_zero(sp.sin(root) - 2 * sp.sqrt(2) / 3, {})
    assert not is_zero(sp.sin(root) + 2 * sp.sqrt(2) / 3, {})


def test_a_zero_that_the_search_misses_fails_the_proof(monkeypatch):
    monkeypatch.setattr(zeros, "real_roots", lambda *_: ())
    with pytest.raises(Unproved):
        zeros.cut_points((phi - sp.Rational(1, 7)) ** 2 - sp.Rational(1, 10**12), phi, ZERO, ONE)


def test_a_narrow_dip_is_seen():
    dip = sp.exp(-(10**10) * ((u - sp.Rational(1, 7)) ** 2 + (v - sp.Rational(2, 7)) ** 2))
    assert not zeros.keeps_off_zero(1 - 2 * dip)
    assert zeros.keeps_off_zero(2 + sp.sin(7 * u * v))


def test_a_removable_singularity_is_enclosed_on_a_ball_that_holds_it():
    powers, unit = leading(Germs({phi: term(1, 1, 0)})(1 - sp.cos(phi)))
    assert powers == (2, 0)
    (value,) = program_for(for_balls(unit), u).run(
        on_complex_balls, acb(arb(0, 0.25), arb(0, 0.25))
    )
    for point in (acb(0.25), acb(0, 0.25), acb(-0.2, 0.2)):
        assert value.contains((1 - point.cos()) / (point * point))
    assert value.rad() < 0.1


@given(tenths=st.integers(-9, 25), logs=st.integers(0, 3), count=st.integers(1, 12))
def test_rules_are_exact_to_their_degree_and_no_further(tenths, logs, count):
    factor, high = Factor(sp.Rational(tenths, 10), logs), arb(0.25)
    degree = exact_degree(factor, count)
    with working_bits(192):
        nodes, weights = rule_nodes(arb(0), high, count), rule_weights(factor, arb(0), high, count)
        agree = []
        for power in range(2 * count + 1):
            rate = arb(fmpq(tenths, 10)) + power + 1
            integral = (
                (-1) ** logs * (-rate * high.log()).gamma_upper(logs + 1) / rate ** (logs + 1)
            )
            agree.append((weights @ nodes**power).overlaps(integral))
    assert all(agree[: degree + 1]) and not all(agree)


@pytest.mark.parametrize("bits", [4, 10, 20, 40, 80])
def test_the_error_bound_of_a_rule_holds_and_is_not_idle(bits):
    germ = {(Factor(-HALF), Factor()): 1 / ((2 + u) * (1 + v))}
    rectangle, tolerance = Rectangle(Patch(germ)), arb(2) ** -bits
    assert rectangle.fits(tolerance, 200)
    rectangle.improve(tolerance, bits)
    with mpmath_bits(200):
        truth = mpmath.sqrt(2) * mpmath.atan(1 / mpmath.sqrt(2)) * mpmath.log(2)
        error = abs(to_mpmath(rectangle.value.real) - truth)
        assert error <= to_mpmath(rectangle.radius) <= 2.0**-bits
        assert error > 2.0 ** (-2 * bits - 20)
