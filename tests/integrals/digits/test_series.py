"""Integrals from Taylor series, against Bessel functions and one-dimensional integrals."""

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polysym as ps
from polysym.core.precision import to_mpmath
from polysym.inputs.reading import read_formula
from polysym.integrals.digits.series import series_integral, series_plan

mp = mpmath.mp.clone()
mp.dps = 45


def plan_for(f, w, bits=100, **domain):
    return series_plan(read_formula(f).expression, ps.Weight(w, **domain), bits)


def check(plan, truth):
    value, error = (mp.convert(to_mpmath(ball)) for ball in series_integral(plan, 32))
    assert abs(value - truth) <= error <= 2.0 ** (8 - plan.bits) * float(plan.scale)


@given(
    st.integers(-6, 6),
    st.integers(-6, 6),
    st.integers(0, 5),
    st.sampled_from([1, 1j]),
    st.sampled_from([0, 1]),
    st.sampled_from([16, 40, 100]),
)
def test_the_error_holds_for_plane_waves(a, b, m, unit, hole, bits):
    def primitive(t):  # of t^(m+1) I_m(size t)
        return t ** (m + 1) * mp.besseli(m + 1, size * t) / size

    size = unit * mp.hypot(a + 0.5, b)
    truth = 2 * mp.pi * (primitive(1) - primitive(mp.mpf(hole) / 4))
    f = f"exp({'I' if unit == 1j else 1} ({a + 0.5} (x - 2) + {b} y))"
    plan = plan_for(f, f"r^{m} cos({m} phi + 1)", bits, center=(2, 0), inner_radius=hole / 4)
    check(plan, truth * mp.cos(m * mp.atan2(b, a + 0.5) + 1))


@pytest.mark.parametrize(
    ("f", "along_x", "primitive_in_y", "share"),
    [
        ("exp(x) cos(2y)", mp.exp, lambda t: mp.sin(2 * t) / 2, 4),
        ("exp(x) sin(y)", mp.exp, lambda t: -mp.cos(t), 4),
        ("sin(x) exp(y)", mp.sin, mp.exp, 4),
        ("exp(y)/(3 + x)", lambda t: 1 / (3 + t), mp.exp, 2),
    ],
)
def test_symmetry_of_f_spares_rays_whatever_the_weight(f, along_x, primitive_in_y, share):
    def strip(angle):
        height = mp.sin(angle)
        return along_x(mp.cos(angle)) * (primitive_in_y(height) - primitive_in_y(0)) * height

    plan = plan_for(f, "(x > 0) & (y > 0)")
    assert len(plan.orbits) <= plan.rays / share + 1
    check(plan, mp.quad(strip, [0, mp.pi / 2], method="gauss-legendre"))


def test_odd_powers_of_r_need_the_whole_turn():
    check(plan_for("exp(r) (1 + x)", "1 + I x"), 2 * mp.pi + 1j * mp.pi * (6 - 2 * mp.e))


@pytest.mark.parametrize("f", ["1/(1.001 - x)", "1/(1 + 4r^2)", "|x|", "cos(phi)", "J0(x)"])
def test_there_is_no_plan_without_a_series_that_converges_fast(f):
    assert plan_for(f, 1) is None


def test_hundreds_of_digits():
    result = ps.integrate("cos(3x + 4y)", digits=400)
    with mp.workdps(420):
        truth = 2 * mp.pi * mp.besselj(1, 5) / 5
        assert abs(mp.convert(result.value) - truth) <= result.error < abs(truth) / 10**400
