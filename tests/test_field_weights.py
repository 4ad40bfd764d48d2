"""Weights from astronomy, optics, meshless methods and contact mechanics, end to end."""

from functools import cache

import mpmath
import pytest
from mpmath import acosh, cos, exp, log, mpf, pi, sqrt

import polysym as ps

MU = "sqrt(1 - r^2)"
F = "exp(x + y/2)"


def tenths(n):
    return mpf(n) / 10


def tukey(r, mu):
    return 1 if r < 0.75 else (1 + cos(4 * pi * (r - 0.75))) / 2


def truncated_gaussian(r, mu):
    return (exp(-16 * r**2) - exp(-16)) / (1 - exp(-16))


def four_parameter(r, mu):
    return 1 - sum(tenths(c) * (1 - sqrt(mu) ** n) for n, c in enumerate([5, -2, 9, -4], 1))


# The formula, the same in mpmath as a function of r and mu, and where it differs from the usual.
WEIGHTS = {
    "quadratic law": (
        f"1 - 0.4*(1 - {MU}) - 0.26*(1 - {MU})^2",
        lambda r, mu: 1 - tenths(4) * (1 - mu) - tenths(26) / 10 * (1 - mu) ** 2,
    ),
    "square-root law": (
        f"1 - 0.1*(1 - {MU}) - 0.6*(1 - sqrt({MU}))",
        lambda r, mu: 1 - tenths(1) * (1 - mu) - tenths(6) * (1 - sqrt(mu)),
    ),
    "logarithmic law": (
        f"1 - 0.7*(1 - {MU}) - 0.2*{MU}*ln({MU})",
        lambda r, mu: 1 - tenths(7) * (1 - mu) - tenths(2) * mu * log(mu),
    ),
    "power-2 law": (
        f"1 - 0.8*(1 - {MU}^0.7)",
        lambda r, mu: 1 - tenths(8) * (1 - mu ** tenths(7)),
    ),
    "four-parameter law": (
        f"1 - 0.5*(1 - {MU}^0.5) + 0.2*(1 - {MU}) - 0.9*(1 - {MU}^1.5) + 0.4*(1 - {MU}^2)",
        four_parameter,
    ),
    "Gaussian": ("exp(-r^2/0.5^2)", lambda r, mu: exp(-4 * r**2)),
    "super-Gaussian": ("exp(-(r/0.8)^10)", lambda r, mu: exp(-((r / tenths(8)) ** 10))),
    "Sonine": ("(1 - r^2)^2.5", lambda r, mu: mu**5),
    "Hann": ("cos(pi r/2)^2", lambda r, mu: cos(pi * r / 2) ** 2),
    "Tukey": (
        "Piecewise((1, r < 3/4), ((1 + cos(4 pi (r - 3/4)))/2, True))",
        tukey,
        {"kink": 0.75},
    ),
    "aplanatic": ("(1 - 0.9 r^2)^(-1/4)", lambda r, mu: (1 - tenths(9) * r**2) ** -0.25),
    "annular pupil": ("1", lambda r, mu: 1, {"hole": 0.25}),
    "apodised annular pupil": ("exp(-2 r^2)", lambda r, mu: exp(-2 * r**2), {"hole": 0.375}),
    "quartic spline": (
        "1 - 6r^2 + 8r^3 - 3r^4",
        lambda r, mu: 1 - 6 * r**2 + 8 * r**3 - 3 * r**4,
    ),
    "Wendland": (
        "Max(0, 1 - 2r)^4 (8r + 1)",
        lambda r, mu: max(0, 1 - 2 * r) ** 4 * (8 * r + 1),
        {"kink": 0.5},
    ),
    "truncated Gaussian": ("(exp(-16 r^2) - exp(-16))/(1 - exp(-16))", truncated_gaussian),
    "logarithm": ("-ln(r)", lambda r, mu: -log(r)),
    "Hertz": (MU, lambda r, mu: mu),
    "flat punch": (f"1/{MU}", lambda r, mu: 1 / mu),
    "tilted punch": (f"(1 + 0.75 x)/{MU}", lambda r, mu: 1 / mu, {"tilt": 0.75}),
    "cone": ("arccosh(1/r)", lambda r, mu: acosh(1 / r)),
}


def weight_of(name):
    text, _, *options = WEIGHTS[name]
    return ps.Weight(text, inner_radius=dict(*options).get("hole", 0))


@cache
def truth(name, is_polynomial=False):
    """The integral of F, whose modes are Bessel functions, or of x + x^2 y^2; with r = sin(t)."""
    _, profile, *options = WEIGHTS[name]
    shape = {"hole": 0, "kink": 0.5, "tilt": 0} | dict(*options)

    def mean(r):
        if is_polynomial:
            return r**4 / 8 + shape["tilt"] * r**2 / 2
        c = sqrt(5) / 2
        tilted = shape["tilt"] and shape["tilt"] * r * mpmath.besseli(1, c * r) / c
        return mpmath.besseli(0, c * r) + tilted

    def integrand(t):
        r, mu = mpmath.sin(t), abs(cos(t))
        return 2 * pi * mean(r) * profile(r, mu) * r * mu

    with mpmath.workdps(34):
        return mpmath.quad(integrand, [mpmath.asin(r) for r in (shape["hole"], shape["kink"], 1)])


def error(value, expected):
    with mpmath.workdps(40):
        return abs(mpmath.mpmathify(value) / expected - 1)


@pytest.mark.parametrize("name", WEIGHTS)
def test_integrate(name):
    weight = weight_of(name)
    assert error(ps.integrate(F, weight).value, truth(name)) < 1e-12
    assert error(ps.integrate(F, weight, digits=30).value, truth(name)) < 1e-30


@pytest.mark.parametrize("name", WEIGHTS)
def test_the_cubature(name):
    weight = weight_of(name)
    assert error(ps.polyharmonic_rule(weight, 6, 17, 1)(F), truth(name)) < 1e-13
    rule = ps.polyharmonic_rule(weight, 9, 29, 1, digits=30)
    assert error(rule(F), truth(name)) < 1e-30
    assert all(weight.inner_radius < mpmath.hypot(*node) < 1 for node in rule.nodes.T)


@pytest.mark.parametrize("name", WEIGHTS)
def test_moments_in_closed_form(name):
    found = ps.exact("x + x^2 y^2", weight_of(name))
    assert error(found.evalf(35), truth(name, True)) < 1e-30
