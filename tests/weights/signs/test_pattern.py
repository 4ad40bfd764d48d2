import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import polysym as ps
from polysym import r


@pytest.mark.parametrize(
    ("weight", "k", "l", "sign"),
    [
        ("|y|", 0, 1, 1),
        ("|y|", 2, 1, -1),
        ("|y|", 3, 1, 0),
        ("|y|", 2, 2, 0),
        ("y exp(x)", 7, 2, 1),
        ("log((x - 1/2)^2 + y^2)", 0, 1, -1),
        ("Heaviside(x - 1/2)", 3, 1, 1),
        ("Heaviside(x - 1/2)", 4, 1, None),
        ("Max(0, 1 - 2r)^4 (8r + 1)", 0, 1, 1),
        ("sign(r - 1/2)", 0, 1, None),
        ("(1 - r^2)^a", 0, 1, 1),
    ],
)
def test_proved_signs(weight, k, l, sign):
    mode = ps.Weight(weight).mode(k, l)
    assert (mode.sign, mode.proved) == (sign, True)


@pytest.mark.parametrize(
    ("weight", "changes"),
    [
        ("r - 9999/10000", [sp.Rational(9999, 10000)]),
        ("cos(8r)", [sp.pi / 16, 3 * sp.pi / 16, 5 * sp.pi / 16]),
        ("sqrt(1 - r^2) - 0.3/sqrt(1 - r^2)", [sp.sqrt(70) / 10]),
        ("sign(r - 1/2)", [sp.S.Half]),
        ("(2r - 1)^2 (3r - 1)", [sp.Rational(1, 3)]),
        ("1 + r", []),
    ],
)
def test_exact_changes(weight, changes):
    assert list(ps.Weight(weight).mode(0).sign_changes) == changes


def test_changes_that_a_grid_steps_over():
    pair = ps.Weight("(r - 3/7)^2 - 10^-20 exp(r)").mode(0).sign_changes
    gap = float((pair[1] - pair[0]).evalf(30))
    assert gap == pytest.approx(2e-10 * mpmath.exp(3 / 14), rel=1e-6)
    assert ps.Weight("r - 1 + 10^-100").mode(0).sign is None


@pytest.mark.parametrize("factor", [1, sp.exp(r)])
def test_a_double_root_beside_a_change_is_not_taken_for_it(factor):
    mode = ps.Weight(sp.expand((r - sp.S(6) / 11) ** 2 * (r - sp.S(12) / 23)) * factor).mode(0)
    assert mode.sign_changes == (sp.S(12) / 23,)


@pytest.mark.parametrize(
    ("weight", "is_negative_at"),
    [
        ("1 + log(r)/1000", lambda radius: sp.log(radius) < -1000),
        ("1 + log(1 - r^2)/10^5", lambda radius: sp.log(1 - radius) + 1 < -(10**5)),
    ],
)
def test_a_change_closer_to_an_end_than_any_sample(weight, is_negative_at):
    verdict = ps.Weight(weight).pseudo_definite()
    assert (verdict.holds, verdict.proved) == (False, True)
    assert is_negative_at(verdict.witness.negative_at)


def test_a_change_that_is_nearly_a_fraction():
    (change,) = ps.Weight("(1 - r^2)^1000 + 1/2 - r").mode(0).sign_changes
    assert float((change - sp.S.Half).evalf(20, maxn=300)) == pytest.approx(0.75**1000, rel=1e-10)


def test_changes_are_the_zeros_of_a_bessel_function():
    changes = ps.Weight("cos(12x)").mode(2).sign_changes
    zeros = [float(mpmath.besseljzero(2, index)) / 12 for index in (1, 2, 3)]
    assert [float(change) for change in changes] == pytest.approx(zeros, rel=1e-14)


def test_a_numeric_mode_is_checked_and_not_proved():
    mode = ps.Weight("(r - 2/5) exp(cos(x y))").mode(0)
    assert (mode.is_closed, mode.sign, mode.proved) == (False, None, False)
    assert [float(change) for change in mode.sign_changes] == pytest.approx([0.4], rel=1e-11)
    definite = ps.Weight("exp(cos(x y))").mode(0)
    assert (definite.sign, definite.proved) == (1, False)


def test_segments_leave_out_where_the_mode_is_zero():
    (segment,) = ps.Weight("-Heaviside(r - 1/2)").mode(0).segments
    assert segment == (1, sp.S.Half, 1, -1)


def test_a_symbolic_radius_scales_the_changes():
    weight = ps.Weight("R - 2r", radius="R")
    assert weight.mode(0).sign_changes == (weight.radius / 2,)


def test_changes_that_hang_on_a_parameter_name_it():
    mode = ps.Weight("1 - a r").mode(0)
    assert (mode.sign, mode.proved) == (None, False)
    with pytest.raises(ps.InputError, match="parameter a"):
        _ = mode.sign_changes


def test_a_complex_mode_has_no_sign():
    weight = ps.Weight("exp(I phi)")
    assert (weight.mode(1, 1).sign, weight.mode(1, 2).sign) == (1, None)
    assert weight.mode(1, 2).jacobi.constant == sp.I * sp.sqrt(sp.pi) / 2


@given(st.dictionaries(st.fractions(0, 2, max_denominator=50), st.integers(1, 3), max_size=4))
def test_a_polynomial_changes_sign_at_its_roots_of_odd_order(orders):
    polynomial = sp.expand(sp.Mul(*((r - sp.S(root)) ** order for root, order in orders.items())))
    mode = ps.Weight(polynomial).mode(0)
    odd = sorted(root for root, order in orders.items() if order % 2 and 0 < root < 1)
    assert list(mode.sign_changes) == [sp.S(root) for root in odd]
    assert mode.proved
    assert (mode.sign is None) == bool(odd)
