"""The suprema behind the bounds, against derivatives that SymPy and mpmath take."""

import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import arb

from polysym import Weight, phi, r
from polysym.core.precision import working_bits
from polysym.numerics.subdivision import Limits, supremum
from polysym.theorems.integrand.chebyshev_tails import chebyshev_tails
from polysym.theorems.integrand.continuation import is_regular_at_center
from polysym.theorems.integrand.profiles import is_smooth
from polysym.theorems.limits import BITS
from polysym.theorems.problem import Problem


@pytest.fixture(autouse=True)
def precision():
    with working_bits(BITS):
        yield


@pytest.mark.parametrize("splits", [0, 3, 500])
def test_supremum_is_valid_however_early_it_stops(splits):
    def narrow_peak(box):
        offset = box[0].ball() - 0.3137
        return (-(10**6) * offset * offset).exp()

    found = supremum(narrow_peak, (1,), Limits(splits), slack=1.01)
    assert found.lower <= 1 <= found.upper
    assert splits < 500 or found.upper < 1.02


@pytest.mark.parametrize(
    "f",
    [
        "exp(x)*cos(2*y)",
        "log(3 + x)*atan(y)",
        "acos(x/2) + cosh(y)",
        "tanh(x)/(2 + y)",
        "sqrt(2 + x)",
    ],
)
def test_derivative_times_a_harmonic_is_enclosed(f):
    sizes = Problem(f, 1).sizes
    derivative = (sizes.f.expression * sp.sin(2 * phi) / sp.sqrt(sp.pi)).diff(phi, 3)
    grid = np.linspace(0, 1, 21)[:, None], np.linspace(0, 2 * np.pi, 4001)
    sampled = abs(sp.lambdify((r, phi), derivative)(*grid)).max()
    found = sizes.derivative(3, (2, 2), 400)
    assert 0.95 * sampled <= found.lower <= 1.001 * sampled
    assert sampled <= found.upper <= 1.5 * sampled


def test_cauchy_estimate_takes_over_at_high_orders():
    # At r = 1 and phi = 0, the harmonics of exp(x) add up.
    exact = 2 * sum(mpmath.besseli(n, 1) * n**40 for n in range(1, 80))
    assert (
        float(exact)
        <= Problem("exp(x)", 1).sizes.derivative(40, None, 100).upper
        <= 50 * float(exact)
    )


@pytest.mark.parametrize(
    ("f", "order"),
    [
        ("|y|^3", 2),
        ("|x - 1/2|^(9/2)", 4),
        ("Max(0, x)^4", 3),
        ("Min(0, y)^3", 2),
        ("y^3*sign(y)", 2),
        ("(1/2 - x)^3*Heaviside(x - 1/2)", 2),
        ("Piecewise((x^5, x > 0), (0, True))", 4),
        ("(1 - x)^(7/2)", 3),
        ("r^(5/2)*Heaviside(r - 1/2)*exp(x)", math.inf),
    ],
)
def test_smoothness_in_phi(f, order):
    assert Problem(f, 1).sizes.smoothness == order


@pytest.mark.parametrize(
    "f",
    [
        "|y|",
        "Heaviside(x)",
        "Max(x, y)",
        "y^3*Heaviside(x)",
        "phi",
        "sin(phi/2)",
        "atan2(y, x)",
        "1/(1 - x)",
        "floor(2*x)",
    ],
)
def test_kinks_seams_and_poles_are_not_smooth(f):
    assert Problem(f, 1).sizes.smoothness < 2


@pytest.mark.parametrize(
    ("f", "second"), [("Min(0, y)^3", 3), ("-y^3*sign(y)", 3), ("Max(0, x)^4", 4)]
)
def test_derivative_of_a_ramp(f, second):
    found = Problem(f, 1).sizes.derivative(2, None, 400)
    assert found.lower <= second <= found.upper <= 1.05 * second


@pytest.mark.parametrize(
    ("f", "regular"),
    [
        ("exp(x*y)", True),
        ("cos(r)*r^3*sin(3*phi + 1)", True),
        ("r*sin(r)", True),
        ("r*exp(I*phi)", True),
        ("exp(r)", False),
        ("r*x", False),
        ("r^2*cos(4*phi)", False),
        ("exp(cos(phi))", False),
        ("sin(r)", False),
    ],
)
def test_regularity_at_the_centre(f, regular):
    assert is_regular_at_center(Problem(f, 1).polar.expression) == regular


def test_class_of_a_power_of_r():
    f = Problem("r^(5/2) + exp(x)", 1).polar
    assert (is_smooth(f, 2), is_smooth(f, 3)) == (True, False)
    assert is_smooth(Problem("r^(5/2)", Weight(1, inner_radius=0.5)).polar, 3)


@pytest.mark.parametrize("order", [2, 20, 100])
def test_profile_derivatives_of_the_exponential(order):
    # The profile of mode k is a multiple of 0F1(k + 1; rho/4), whose derivatives peak at rho = 1.
    waves = [(0, 1), (3, 1)]
    for (k, _), tail in zip(
        waves, chebyshev_tails(Problem("exp(x)", 1).polar, waves, order), strict=True
    ):
        scale = mpmath.sqrt((4 if k else 2) * mpmath.pi) / 2 ** (k + 2 * order)
        exact = (
            scale * mpmath.hyp0f1(k + order + 1, 0.25) / (mpmath.fac(k + order) * mpmath.fac(order))
        )
        assert 1 <= tail.derivative / arb(exact) <= 1.01
