"""Formulas in float64, against closed forms and one-dimensional integrals."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from references import CASES, CURVED
from scipy import special, stats

import polysym as ps
from polysym.geometry.domain import read_domain
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.inputs.reading import read_formula

mp = mpmath.mp.clone()
mp.dps = 25
HAS_LONG_DOUBLE = np.finfo(np.longdouble).eps < np.finfo(float).eps


def check(formulas, truth, **domain):
    """The cells alone, with no other engine to fall back on, give the value and an honest error."""
    factors = [read_formula(text).expression for text in formulas]
    found = integrate_formula(factors, read_domain(**domain), Goal(1e-12))
    assert found.is_met[0] or not HAS_LONG_DOUBLE
    assert abs(mp.convert(found.value[0].item()) - truth) <= found.error[0]


def hundredths(low, high):
    return st.integers(round(100 * low), round(100 * high)).map(lambda n: mp.mpf(n) / 100)


def typed(number):
    return f"({mp.nstr(number, 12)})"


@pytest.mark.parametrize("case", [*CASES, *CURVED], ids=str)
def test_reference_cases(case):
    check([case.f, case.weight], case.truth, **case.domain)
    value, error = ps.integrate(case.f, case.weight, **case.domain)
    assert case.error_of(value) <= error <= 1e-12 * abs(case.truth)


def chords(g, *breaks):
    """The integral of g(x) over the unit disc."""
    return mp.quad(lambda x: 2 * mp.sqrt(1 - x * x) * g(x), [-1, *breaks, 1])


TINY = mp.mpf(10) ** -6
PEAK = [mp.mpf("0.3") + k * TINY for k in (-12, -3, 0, 3, 12)]


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        ("(y^2 < x^3) (x < 1/2)", mp.mpf(4) / 5 / mp.sqrt(32)),
        ("(x^2 < y < 2x^2) (0 < x < 1/2)", mp.mpf(1) / 24),
        ("|x|^(2/3) + |y|^(2/3) < 1/4", 3 * mp.pi / 512),
        ("r < cos(2 phi)", mp.pi / 4),
        ("r < (1 + cos(phi))/2", 3 * mp.pi / 8),
        ("r < phi/7", (2 * mp.pi) ** 3 / 294),
        ("(x - 0.3)^2 + (y - 0.2)^2 < 1e-12", mp.pi * TINY**2),
        ("(x - 0.3)^4 + (y - 0.2)^4 < 1e-24", mp.gamma(0.25) ** 2 / 2 / mp.sqrt(mp.pi) * TINY**2),
        ("(|y - sin(3x)/2| < 1e-6) (|x| < 1/2)", 2 * TINY),
        (
            "|y - sin(3x)/2|^(-0.8) (|y - sin(3x)/2| < 1/4) (|x| < 1/2)",
            10 * mp.mpf(4) ** -mp.mpf("0.2"),
        ),
        ("(1 + y)/(1 - x)", 2 * mp.pi),
        ("(|x - 0.3| + |y| < 1/2)/(|x - 0.3| + |y|)", 2),
        ("|x y|^(-1/2)", mp.beta(0.25, 0.25) * 2),
        ("|sin(phi)|^(-0.7)", mp.beta(mp.mpf("0.15"), 0.5)),
        ("(1 + x) (1 - r^2)^(-0.999)", 1000 * mp.pi),
        ("(1 + x) r^(-1.97)", 200 * mp.pi / 3),
        ("(1 + x) (1 - r^2)^(-0.9993)", 10000 * mp.pi / 7),
        ("(1 + x) r^i", 2 * mp.pi / (2 + 1j)),
        ("1/(x + i y - 0.3)", -mp.mpf("0.3") * mp.pi),
        ("log|(x + i y)^3 - 1/8|", -9 * mp.pi / 8),
        ("floor(4x) + floor(4y) + 2", mp.pi),
        (
            "1 + y + 1e6 exp(-1e12 (x - 0.3)^2)",
            mp.pi + chords(lambda x: mp.exp(-(((x - PEAK[2]) / TINY) ** 2)) / TINY, *PEAK),
        ),
        ("1 + y + 1e12/(1 + 1e12 ((x - 0.3)^2 + y^2))^4", 4 * mp.pi / 3),
        (
            "(1 + y) sign(1/(1 + 1e12 (x - 0.3)^2) - 1/2)",
            chords(lambda x: 2 * (abs(x - PEAK[2]) < TINY), PEAK[2] - TINY, PEAK[2] + TINY) - mp.pi,
        ),
        ("cos(90x) (1 + y)", 2 * mp.pi * mp.besselj(1, 90) / 90),
    ],
)
def test_cusps_islands_bands_and_singularities(formula, truth):
    check([formula], truth)


@given(
    hundredths(-1.3, 1.3),
    hundredths(-1.3, 1.3),
    hundredths(-1.9, 1.5),
    hundredths(0.5, 3),
    hundredths(-5, 5),
)
def test_a_power_of_the_distance_to_any_point(a, b, power, radius, shift):
    # By the divergence theorem, as div(z |z|^p) = (p + 2) |z|^p. The second term is odd.
    distance = mp.hypot(a, b)

    def flux(angle):
        squared = (1 - distance) ** 2 + 4 * distance * mp.sin(angle / 2) ** 2
        return (1 - distance + 2 * distance * mp.sin(angle / 2) ** 2) * squared ** (power / 2)

    if abs(distance - 1) < 1e-20:
        power = max(power, mp.mpf(-1))
    truth = 2 * mp.quad(flux, [0, 0.001, 0.03, 0.5, mp.pi]) * radius ** (power + 2) / (power + 2)
    u, v = f"(x - {typed(shift)} - {typed(a * radius)})", f"(y - {typed(b * radius)})"
    aside = f"({typed(b)} {u} - {typed(a)} {v})"
    formulas = [f"({u}^2 + {v}^2)^({typed(power)}/2)", f"1 + {aside}/4"]
    check(formulas, truth, radius=typed(radius), center=(typed(shift), 0))


@given(
    hundredths(-0.3, 0.3),
    hundredths(-0.3, 0.3),
    hundredths(0.05, 0.4),
    hundredths(0.05, 0.4),
    hundredths(-0.9, 1.5),
    hundredths(-1, 1),
)
def test_a_power_on_the_edge_of_any_ellipse(a, b, width, height, power, shear):
    u, v = f"(x - {typed(a)})", f"(y - {typed(b)})"
    level = f"(1 - (({u} + {typed(shear)} {v}/4)/{typed(width)})^2 - ({v}/{typed(height)})^2)"
    truth = mp.pi * width * height / (1 + power) * (2 + a)
    check([f"({level} > 0) |{level}|^{typed(power)}", "2 + x"], truth)


@given(
    st.lists(
        st.tuples(hundredths(-0.3, 0.3), hundredths(-0.3, 0.3), hundredths(0, 9)),
        min_size=2,
        max_size=3,
    ),
    hundredths(-0.6, 0),
    hundredths(0.1, 0.6),
)
def test_the_region_between_any_crossing_curves(curves, left, right):
    def heights(x):
        return [a + b * mp.sin(k * x + 1) for a, b, k in curves]

    breaks, xs = {left, right}, mp.linspace(left, right, 241)
    samples = np.array([heights(x) for x in xs], float)
    for i, j in zip(*np.triu_indices(len(curves), 1), strict=True):
        for place in np.flatnonzero(np.diff(samples[:, i] > samples[:, j])):
            bracket = xs[place], xs[place + 1]
            breaks.add(
                mp.findroot(
                    lambda x, i=i, j=j: heights(x)[i] - heights(x)[j],
                    bracket,
                    solver="anderson",
                    verify=False,
                )
            )
    truth = mp.quad(
        lambda x: mp.exp(x) * (mp.mpf("0.7") - max(heights(x))),
        sorted(breaks),
        method="gauss-legendre",
    )
    above = " ".join(f"(y > {typed(a)} + {typed(b)} sin({typed(k)} x + 1))" for a, b, k in curves)
    check([f"{above} (y < 0.7) ({typed(left)} < x < {typed(right)})", "exp(x)"], truth)


@given(hundredths(-1, 1), hundredths(-0.9, 1), hundredths(0, 0.9), st.booleans())
def test_a_power_on_any_line_across_an_annulus(place, power, hole, is_sliced):
    def chord(x):
        return 2 * mp.sqrt(max(1 - x * x, 0)) - 2 * mp.sqrt(max(hole * hole - x * x, 0))

    def side(sign):
        # With s = t^(1 + power), the power of the distance t is absorbed.
        ends = [0, *sorted(t for e in (-hole, hole, sign) if (t := sign * (e - place)) > 0)]
        ends = [t ** (1 + power) for t in ends]
        return (
            mp.quad(lambda s: chord(place + sign * s ** (1 / (1 + power))), ends) if ends[1:] else 0
        )

    odd = "1" if is_sliced else "1 + 0.8x - 0.6y"
    formulas = [f"|0.6x + 0.8y - {typed(place)}|^{typed(power)}", odd]
    check(formulas, (side(1) + side(-1)) / (1 + power), inner_radius=typed(hole))


def overlap(d, p):
    """The area that the unit disc shares with one of radius p at distance d."""
    d, p = mp.mpf(d), mp.mpf(p)
    if not abs(1 - p) < d < 1 + p:
        return mp.pi * min(p, 1) ** 2 * (d < 1 + p)
    near, far = mp.acos((d * d + p * p - 1) / (2 * d * p)), mp.acos((d * d + 1 - p * p) / (2 * d))
    return p * p * near + far - d * mp.sin(far)


@pytest.mark.parametrize("odd", ["1", "1 + y"])
def test_a_sweep_passes_through_every_contact(odd):
    d, p = np.arange(0, 2.75, 0.125)[:, None], np.array([0.125, 0.5, 1, 1.5])
    value, error = ps.integrate("(x - d)^2 + y^2 < p^2", odd, params={"d": d, "p": p})
    truth = np.vectorize(overlap)(d, p)
    assert (abs(value - truth) <= error).all()
    assert (error <= np.maximum(1e-12 * value, 1e-15 * (value == 0))).all()


def test_a_transit_with_any_law_of_limb_darkening():
    def blocked(d):
        def ring(r):
            angle = mp.re(mp.acos((r * r + d * d - 0.125**2) / (2 * r * d)))
            return 2 * r * angle * (1 - r * r) ** 0.375

        return mp.quad(ring, sorted({max(d - 0.125, 0), abs(d - 0.125), min(d + 0.125, 1)}))

    d = [0.0625, 0.5, 0.875, 0.9375, 1.0625]
    params = {"d": d, "p": 0.125, "a": 0.75}
    value, error = ps.integrate("(x - d)^2 + y^2 < p^2", "(1 - r^2)^(a/2)", params=params)
    assert (abs(value - [blocked(mp.mpf(each)) for each in d]) <= error).all()


def test_an_offset_gaussian_and_an_airy_pattern():
    d, k = np.linspace(0.01, 6, 300), np.linspace(0.01, 60, 300)
    beam = ps.integrate("exp(-((x - d)^2 + y^2)/2)/(2 pi)", params={"d": d}, radius=1.5)
    assert beam.value == pytest.approx(stats.ncx2.cdf(2.25, 2, d**2), rel=1e-11, abs=0)
    airy = ps.integrate("exp(i k x)", params={"k": k}, atol=1e-13)
    assert airy.value == pytest.approx(2 * np.pi * special.j1(k) / k, rel=0, abs=2e-12)


def test_a_sweep_of_an_exponent_names_the_values_that_diverge():
    with pytest.raises(ps.ConvergenceError, match=r"1 of 4 .*a = -2\.5.*not integrable") as caught:
        ps.integrate("(1 + x) r^a", params={"a": [-2.5, -1.5, 0, 0.3]})
    assert caught.value.result.value[1:] == pytest.approx(2 * math.pi / np.array([0.5, 2, 2.3]))


def test_a_constant_that_cancels_in_a_sweep_is_not_trusted():
    a = np.array([1, 1e-5, 1e-12])
    value, error = ps.integrate("(cosh(a) - 1) (1 + x)", params={"a": a})
    assert (abs(value - 2 * np.pi * np.sinh(a / 2) ** 2) <= error + 4e-16 * value).all()
    assert (error <= 1e-12 * value).all()


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        ("exp(1e-20 x^2) - 1", mp.pi / 4e20),
        ("1 + 1e30 (|r - 1/2| < 1e-30)", 3 * mp.pi),
        ("1/sqrt(1 + 1e-20 - r^2)", 2 * mp.pi * (1 - mp.mpf("1e-10"))),
        ("1 + 1e8 airyai(1e8 ((x - 0.3)^2 + y^2))", 4 * mp.pi / 3),
        ("1 + 1e60 ((x - 0.3)^2 + y^2 < 1e-60)", 2 * mp.pi),
    ],
)
def test_what_rounding_would_hide_is_left_to_more_precision(formula, truth):
    found = integrate_formula([read_formula(formula).expression], read_domain(), Goal(1e-12))
    assert not found.is_met[0] or abs(found.value[0].item() - truth) <= found.error[0]
    value, error = ps.integrate(formula)
    assert abs(value - truth) <= error <= 1e-12 * truth


def test_diffraction_in_si_units():
    k, far = 2j * mp.pi / mp.mpf("633e-9"), mp.sqrt(mp.mpf("0.010001"))
    truth = (
        2
        * mp.pi
        * sum(s * mp.exp(k * z) * (z - 1 / k) / k for s, z in ((1, far), (-1, mp.mpf("0.1"))))
    )
    value, error = ps.integrate("exp(2 pi i sqrt(r^2 + 0.01)/633e-9)", radius=1e-3)
    assert abs(value - truth) <= error <= 1e-12 * abs(truth)


def test_an_odd_formula_on_a_curved_cut_is_zero():
    value, error = ps.integrate("x", "|y - x^2|")
    assert value == 0 and error < 1e-14


def test_evaluations_are_those_of_the_formula_and_respect_the_limit():
    assert 1000 < ps.integrate("|x - y^2| exp(x)").evaluations < 100_000
    with pytest.raises(ps.ConvergenceError, match="max_evaluations"):
        ps.integrate("cos(200x y) |x - y^2|", max_evaluations=20_000)


def test_a_weight_that_is_used_often_gets_a_grid_and_repeats_its_results():
    w = ps.Weight("1 + 0 x", radius="1.25")
    results = [ps.integrate(f"cos({k} x) (1 + y)", w) for k in range(1, 6)]
    for k, (value, error) in enumerate(results, 1):
        assert abs(value - 2.5 * mp.pi * mp.besselj(1, 1.25 * k) / k) <= error
    assert results[-1].evaluations < results[0].evaluations
    assert results == [ps.integrate(f"cos({k} x) (1 + y)", w) for k in range(1, 6)]


@pytest.mark.parametrize("workers", [0, "many"])
def test_a_bad_workers_option_is_refused_though_a_formula_needs_none(workers):
    with pytest.raises(ps.PolysymError, match="workers must be"):
        ps.integrate("x^2", workers=workers)
