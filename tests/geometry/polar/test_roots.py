"""Roots and breaks are called complete, or equal, only with a proof."""

import mpmath
import pytest
import sympy as sp

import polysym as ps
from polysym.geometry.polar.ordering import compare, ordered, recognised
from polysym.geometry.polar.roots import locate_roots
from polysym.geometry.polar.smoothness import has_no_zero

r, ZERO, ONE = ps.r, sp.S.Zero, sp.S.One
SPIKE = "sign(exp(r) - 4/(1+10^10*(r-1/3)^2))"


@pytest.mark.parametrize(
    ("function", "roots"),
    [
        (r - sp.sin(r), ()),
        (sp.cos(8 * r), (sp.pi / 16, 3 * sp.pi / 16, 5 * sp.pi / 16)),
        (1 + sp.cos(8 * r), (sp.pi / 8,)),
        (r**2 - sp.pi * r + 3, ()),
        (sp.sin(r) ** 2 + sp.cos(r) ** 2 - 1, ()),
    ],
)
def test_roots_with_a_proof_that_there_are_no_others(function, roots):
    assert locate_roots(function, r, ZERO, ONE) == (roots, True)


def test_a_jump_is_not_taken_for_a_smooth_rise():
    function = sp.atan(sp.tan(r + 1)) + sp.pi / 2 - sp.Rational(1, 1000)
    points = locate_roots(function, r, ZERO, ONE).points
    assert list(map(float, points)) == pytest.approx([mpmath.pi / 2 - 1, mpmath.pi / 2 - 0.999])


def test_a_narrow_spike_is_found():
    assert ps.integrate(SPIKE).value == pytest.approx(3.1414782106518, abs=1e-13)
    assert ps.Weight(SPIKE).mode(0, 1).sign is None
    with pytest.raises(ps.NoClosedFormError):
        ps.exact(SPIKE)


@pytest.mark.parametrize(
    ("f", "expected"),
    [
        ("10^80*(Heaviside(r-1/2) - Heaviside(r-1/2-10^-80))", sp.pi * (1 + sp.S(10) ** -80)),
        ("exp(300)*(Heaviside(r-1/2) - Heaviside(r-1/2-exp(-300)))", sp.pi * (1 + sp.exp(-300))),
        ("10^80*(Heaviside(phi-1) - Heaviside(phi-1-10^-80))", sp.S.Half),
    ],
)
def test_a_thin_band_is_kept(f, expected):
    assert sp.expand(ps.exact(f) - expected) == 0


def test_constants_are_merged_only_when_algebra_shows_them_equal():
    nested, plain = sp.sqrt(3 - 2 * sp.sqrt(2)), sp.sqrt(2) - 1
    assert ordered([nested, plain], ZERO, ONE) == ((plain,), True)
    assert compare(sp.atan(ONE / 2) + sp.atan(ONE / 3), sp.pi / 4) == 0
    assert recognised(sp.erf(15)) == sp.erf(15)
    assert not ordered([sp.erf(1000) / 2, ONE / 2], ZERO, ONE).is_proved


def test_a_cut_that_a_grid_steps_over_is_seen():
    assert not has_no_zero(sp.cos(257 * ps.phi) - ONE / 2, ZERO, ONE)
    assert has_no_zero(sp.cos(257 * ps.phi) + r - 3, ZERO, ONE)


def test_a_mode_is_not_zero_because_it_vanishes_at_one_radius():
    assert ps.Weight("r - 5347/10007").coefficient(0) != 0


def test_a_maximum_is_not_settled_by_values_that_agree_to_many_digits():
    mean = ps.Weight("Max(cos(r), cos(r) + (2 - r) exp(-10^4 r))").coefficient(0)
    assert float(mean.subs(r, 1e-9) / sp.sqrt(2 * sp.pi)) == pytest.approx(3, abs=1e-4)
