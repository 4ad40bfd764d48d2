"""An enclosure holds the true value or is refused, whatever cuts and thin features a formula has.

Each formula is a function of one variable t, which is x, r or a slanted line. It is built twice:
as text for `enclose`, and from mpmath's functions for an integral in t between its known breaks.
"""

import random

import mpmath
import pytest
from mpmath import mp

import polysym as ps
from polysym.integrals.enclose import undecided

# Each takes u = slope (t - offset), and can be singular only where u is -1, 0 or 1.
BRANCHED = {
    "sqrt({0})": mp.sqrt,
    "({0})^(1/3)": mp.cbrt,
    "({0})^(3/2)": lambda u: u**1.5,
    "log({0})": mp.log,
    "acosh({0})": mp.acosh,
    "asin({0})": mp.asin,
    "atanh({0})": mp.atanh,
    "sqrt(1 - ({0})^2)": lambda u: mp.sqrt(1 - u * u),
    "sqrt(({0})^2)": abs,
    "sqrt(-1 + I ({0}))": lambda u: mp.sqrt(-1 + 1j * u),
    "log(I ({0}))": lambda u: mp.log(1j * u),
    "acot({0})": mp.acot,
    "polygamma(1, 5 + I + {0})": lambda u: mp.psi(1, 5 + 1j + u),
}
VIEWS = {
    "{0}": lambda z: z,
    "I + {0}": lambda z: 1j + z,
    "re({0})": mp.re,
    "im({0})": mp.im,
    "Abs({0})": abs,
    "Abs({0} + 2 I)^2": lambda z: abs(z + 2j) ** 2,
    "({0}) conjugate({0})": lambda z: z * mp.conj(z),
}
# The variable, its range, and the length of its level line in the unit disc.
VARIABLES = {
    "x": (-1, lambda t: 2 * mp.sqrt(1 - t * t)),
    "(3x - 4y)/5": (-1, lambda t: 2 * mp.sqrt(1 - t * t)),
    "r": (0, lambda t: 2 * mp.pi * t),
}


def integral_in(variable, function, breaks):
    low, length = VARIABLES[variable]
    ends = [low, *sorted(point for point in breaks if low < point < 1), 1]

    def integrand(t):
        value = function(t) * length(t)
        return value if mp.isfinite(value) else 0  # a node may round to a singular end

    return mp.quad(integrand, ends)


def branched_formula(draw):
    inner, view, variable = (draw.choice(sorted(kind)) for kind in (BRANCHED, VIEWS, VARIABLES))
    slope, tenths = draw.choice([-2, 1, 2]), draw.randint(-4, 7)
    offset = mp.mpf(tenths) / 10
    text = view.format(inner.format(f"({slope}) ({variable} - ({tenths})/10)"))
    breaks = [offset + mp.mpf(u) / slope for u in (-1, 0, 1)]
    return text, integral_in(
        variable, lambda t: VIEWS[view](BRANCHED[inner](slope * (t - offset))), breaks
    )


def thin_formula(draw):
    variable, tenths = draw.choice(sorted(VARIABLES)), draw.randint(1, 8)
    power = draw.choice([3, 7, 20])
    t = f"10^{power} ({variable} - {tenths}/10)"
    text, shape = draw.choice(
        [
            (f"Heaviside({t} + 1) - Heaviside({t} - 1)", lambda s: 1),
            (f"Max(0, 1 - ({t})^2)", lambda s: 1 - s * s),
            (f"1 - sign(1 - 2/(1 + ({t})^2))", lambda s: 2),
            (f"Abs(({t})^2 - 1)/2 - (({t})^2 - 1)/2", lambda s: 1 - s * s),
        ]
    )
    length, middle = VARIABLES[variable][1], mp.mpf(tenths) / 10
    bump = mp.quad(lambda s: shape(s) * length(middle + s / mp.mpf(10) ** power), [-1, 1])
    return f"1 + 10^{power} ({text})", mp.pi + bump


def holds(text, truth):
    """Whether there is an enclosure; a wrong one fails the test."""
    try:
        result = ps.enclose(text, digits=8, max_evaluations=50_000)
    except ps.ConvergenceError as error:
        result = error.result
    except ps.InputError:
        return False
    error = result.value - truth
    assert max(abs(error.real), abs(error.imag)) <= result.radius + 1e-15, text
    return True


@pytest.mark.parametrize(("build", "count"), [(branched_formula, 10), (thin_formula, 3)])
def test_random_formulas_are_enclosed_or_refused(build, count):
    draw = random.Random(9)
    with mpmath.workdps(20):
        outcomes = [holds(*build(draw)) for _ in range(count)]
    assert sum(outcomes) >= count / 2


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("Abs(sqrt(1 - 4 r^2) + I r)^2", "10.0004263965178"),
        ("polygamma(1, 3 + I + x + I y)", "1.07756658373066 - 0.421707111798008j"),
        ("im(acosh(x))", "4.93480220054468"),
        ("sqrt(x) conjugate(sqrt(x))", "1.33333333333333"),
        ("sign(exp(r) - 4/(1 + 10^10 (r - 1/3)^2))", "3.1414782106518"),
    ],
)
def test_formulas_that_leave_the_reals_or_hide_a_thin_ring(text, truth):
    assert abs(complex(ps.enclose(text, digits=14)) - complex(truth.replace(" ", ""))) < 1e-13


@pytest.mark.parametrize(
    ("text", "unit"), [("atan(tan(2 r))/r", 1), ("log(exp(4 I r))/r", 2j)], ids=["tan", "log"]
)
def test_a_jump_that_the_derivative_does_not_show(text, unit):
    """Both are multiples of (2r - pi [r > pi/4])/r, whose numerator has a constant derivative."""
    with mpmath.workdps(20):
        holds(text, unit * 2 * mp.pi * (1 - mp.pi * (1 - mp.pi / 4)))


def test_a_level_that_vanishes_on_a_whole_region(monkeypatch):
    """Algebra does not see that the sum is 1, so neither sign may be taken for granted."""
    monkeypatch.setattr(undecided, "MAX_BOX_SPLITS", 3)
    monkeypatch.setattr(undecided, "_FIRST_BOUNDED_LEVEL", 0)
    one = "erf(x y) + erfc(x y)"
    with pytest.raises(ps.ConvergenceError) as caught:
        ps.enclose(f"({one} >= 1)*({one} <= 1)")
    assert "pi" in caught.value.result
