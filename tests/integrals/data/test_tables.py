"""Integrals of images and profiles."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pixel_integrals import pixel_integral
from scipy.integrate import quad
from scipy.interpolate import CubicSpline
from scipy.special import ellipe, j1

import polysym as ps

DATA = np.random.default_rng(0).uniform(0.5, 1.5, (13, 15))
IMAGE = ps.Image(DATA)
X, Y = np.meshgrid(np.arange(15.0), np.arange(13.0))
ONES = ps.Image(np.ones((5, 5)), (-1, 1, -1, 1))
RADII = np.array([0, 0.1, 0.35, 0.5, 0.8, 0.999, 1.2])
VALUES = np.array([1, 3, -1, 2, 2, 0.5, 4])


def check(result, expected, rtol=1e-14):
    assert abs(result.value - expected) <= rtol * abs(expected)
    assert abs(result.value - expected) - 2e-15 * abs(expected) <= result.error
    assert result.error <= 1e-12 * abs(expected)


# Whole and half numbers put edges through the centre, corners on the rim, and make tangents.
def numbers(low, high):
    halves = st.integers(2 * low + 1, 2 * high).map(lambda n: n / 2)
    near = st.tuples(halves, st.sampled_from([-1e-9, 1e-13])).map(sum)
    return halves | near | st.floats(low + 0.01, high)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(numbers(5, 7), numbers(5, 7), numbers(0, 5))
def test_an_aperture_has_the_exact_areas_of_its_pixels(x, y, radius):
    expected = pixel_integral(DATA, "1", (x, y), radius)
    check(ps.integrate(IMAGE, center=(x, y), radius=radius), expected, 1e-13)
    # This formula is 1 too, but takes the way of the Gauss rules.
    one = "cos(x/9)^2 + sin(x/9)^2"
    check(ps.integrate(one, IMAGE, center=(x, y), radius=radius), expected, 1e-13)


@pytest.mark.parametrize("w", ["1/r", "1/sqrt(R^2 - r^2)", "|y - cy|^(-1/2)"])
@pytest.mark.parametrize(("center", "R"), [((7.2, 5.9), 1.7), ((6.5, 6.5), 2.00000000001)])
def test_pixels_under_a_singular_weight(w, center, R):
    params = {name: value for name, value in {"R": R, "cy": center[1]}.items() if name in w}
    result = ps.integrate(IMAGE, w, center=center, radius=R, params=params)
    check(result, pixel_integral(DATA, w, center, R), 1e-13)


def test_a_singular_line_along_an_edge_stays_on_that_edge():
    upper = ps.Image((np.arange(1000) > 500)[:, None], (-100, 100, -100, 100))
    expected = quad(lambda y: 2 * math.sqrt(1 + y), 0.2, 1, weight="alg", wvar=(-0.5, 0.5))[0]
    check(ps.integrate(upper, "|y - 0.2|^(-1/2)"), expected, 1e-13)


@pytest.mark.parametrize(
    ("w", "expected"),
    [
        ("1/sqrt((x - 0.3)^2 + (y - 0.4)^2)", 4 * ellipe(0.25)),
        ("exp(-10^8 * ((x - 0.31)^2 + (y - 0.13)^2))", math.pi * 1e-8),
        ("1 + 10^8 exp(-10^8 * ((x - 0.31)^2 + (y - 0.13)^2))", 2 * math.pi),
        ("(x/0.01)^2 + ((y - 0.1)/0.3)^2 < 1", 0.003 * math.pi),
        ("phi", math.pi**2),
        ("exp(20 I x)", math.pi * j1(20) / 10),
    ],
)
def test_nothing_that_the_formula_shows_hides_in_a_pixel(w, expected):
    check(ps.integrate(ONES, w), expected, 1e-12)


@pytest.mark.parametrize(
    ("kind", "data", "expected"),
    [("linear", 1 + (X - 7) * Y, 2), ("cubic", (X - 7) ** 2 * (Y - 6) ** 2 + (X - 7) ** 3, 1.6)],
)
def test_an_interpolant_is_integrated_as_the_polynomial_that_it_is(kind, data, expected):
    image = ps.Image(data, interpolation=kind)
    # Against 1/r, a constant gives 2πR, and x²y² gives πR⁵/20.
    result = ps.integrate(image, "1/r", center=(7, 6), radius=2)
    check(result, math.pi * expected * (2 if kind == "linear" else 1))


@pytest.mark.parametrize("kind", ["linear", "cubic"])
def test_a_profile_under_a_weight_that_is_singular_at_the_rim(kind):
    table = CubicSpline(RADII, VALUES) if kind == "cubic" else lambda r: np.interp(r, RADII, VALUES)
    knots = np.arcsin(RADII[1:-1])
    expected = quad(lambda t: table(np.sin(t)) * np.sin(t), 0, np.pi / 2, points=knots)[0]
    profile = ps.Profile(RADII, VALUES, kind)
    check(ps.integrate(profile, "1/sqrt(1 - r^2)"), 2 * math.pi * expected)
    check(ps.integrate(1, ps.Weight(profile) * "1/sqrt(1 - r^2)"), 2 * math.pi * expected)


def test_a_cut_through_a_rough_interpolant_meets_the_right_pieces():
    image = ps.Image(DATA, interpolation="cubic")
    points, shares = np.polynomial.legendre.leggauss(2)
    # The square 6.3 < x < 7.6, 5.5 < y < 6.2 is four rectangles, each exact with 2 × 2 points.
    x, dx, y, dy = (
        np.concatenate([c(a, b) for a, b in ((low, knot), (knot, high))])
        for low, knot, high in ((6.3, 7, 7.6), (5.5, 6, 6.2))
        for c in (lambda a, b: a + (b - a) * (1 + points) / 2, lambda a, b: shares * (b - a) / 2)
    )
    result = ps.integrate(image, "(6.3 < x < 7.6) * (5.5 < y < 6.2)", center=(7, 6), radius=2)
    check(result, dy @ image(x, y[:, None]) @ dx)


def test_data_multiply_data_and_callables():
    disc = {"center": (7, 6), "radius": 2, "inner_radius": 1}
    steps = ps.Image([[1, 3]], (0, 14, 0, 12))
    cone = ps.Profile([0, 1.5, 2], [0, 1.5, 2], "linear")
    check(ps.integrate(steps, cone, **disc), 2 * 2 * math.pi * 7 / 3)
    check(ps.integrate(steps, ps.Image([[1], [0]], (0, 14, 0, 12)), **disc), 3 * math.pi)
    check(ps.integrate(lambda x, y: math.hypot(x - 7, y - 6), steps, **disc), 28 * math.pi / 3)
    check(
        ps.integrate(lambda x, y: np.cos(3 * x), ONES * "1/sqrt(1 - r^2)"),
        2 * math.pi * math.sin(3) / 3,
        1e-12,
    )


def test_a_list_of_formulas_or_an_array_valued_callable_gives_a_centroid():
    steps = ps.Weight(ps.Image([[0, 1]], (-1, 1, -1, 1)))
    for f in (["1", "x", "y"], lambda x, y: [1, x, y]):
        assert ps.integrate(f, steps).value == pytest.approx([math.pi / 2, 2 / 3, 0], abs=1e-14)


def test_a_callable_that_jumps_beside_an_edge_is_not_taken_for_smooth():
    with pytest.raises(ps.ConvergenceError, match="must be smooth") as caught:
        ps.integrate(lambda x, y: x > 0.2001, ONES, max_evaluations=100_000)
    best, exact = caught.value.result, math.acos(0.2001) - 0.2001 * math.sqrt(1 - 0.2001**2)
    assert abs(best.value - exact) < best.error


def test_a_sweep_of_centres_radii_and_parameters():
    plane = ps.Image(2 + X - Y, interpolation="linear")
    x, radii, s = np.array([[5.5], [7.3]]), np.array([1, 2.5, 4]), np.array([0.5, 1, 2])
    result = ps.integrate(plane, "exp(-r^2/s)", center=(x, 6), radius=radii, params={"s": s})
    assert result.value == pytest.approx((x - 4) * np.pi * s * -np.expm1(-(radii**2) / s), 1e-13)
    rings = ps.integrate(IMAGE, center=(x, 6), radius=radii, inner_radius=radii / 2)
    expected = np.subtract(*(pixel_integral(DATA, "1", (7.3, 6), R) for R in (4, 2)))
    assert rings.value.shape == (2, 3) and rings.value[1, 2] == pytest.approx(expected, 1e-13)


def test_only_the_pixels_under_the_disc_are_touched():
    vast = ps.Image(np.broadcast_to(np.float32(2), (10**5, 10**5)))
    check(ps.integrate(vast, center=(90_000.3, 500), radius=200), 2 * math.pi * 200**2)
    data = np.where((abs(np.hypot(X - 7, Y - 6) - 3) < 1.8), 1, np.nan)
    ring = {"center": (7, 6), "radius": 4, "inner_radius": 2}
    check(ps.integrate(ps.Image(data), **ring), 12 * math.pi)
    check(ps.integrate(ps.Image(data), "1/r", **ring), 4 * math.pi)
    check(ps.integrate(ps.Profile([0, 1, 2, 3], [1, 1, np.nan, 1])), math.pi)


def test_a_sum_that_cancels_comes_with_its_rounding():
    value, error = ps.integrate(ps.Image([[-1, 1]], (-1, 1, -1, 1)), "exp(y)")
    assert value == 0 and 0 < error < 1e-12


HOLED = np.where((X == 9) & (Y == 4), np.nan, DATA)


@pytest.mark.parametrize(
    ("f", "keywords", "message"),
    [
        (ps.Image(HOLED), {}, r"data\[4, 9\] is NaN"),
        (ps.Image(HOLED, interpolation="cubic") * "1/r", {"radius": 1}, r"data\[4, 9\] is NaN"),
        (ps.Image(np.ma.array(DATA, mask=np.isnan(HOLED))), {}, r"data\[4, 9\] is masked"),
        (ps.Image(HOLED[::-1], (-0.5, 14.5, 12.5, -0.5)), {}, r"data\[8, 9\]"),
        (IMAGE, {"radius": 6.6}, "reaches y = -0.6"),
        (ps.Profile(RADII, VALUES), {}, "needed at r = 3, .* to 1.2"),
        (ps.Profile(RADII[1:], VALUES[1:]), {"radius": 1}, "needed at r = 0,"),
        (ps.Profile([0, 1, 2, 3], [1, 1, np.nan, 1]), {}, "NaN at the index 2"),
        (IMAGE * "1/r^2", {}, r"not integrable near \(x, y\) = \(7, 6\)"),
        (IMAGE * "sqrt(x - 7)", {}, "not a finite real number"),
        (IMAGE, {"digits": 20}, "float64"),
        ([IMAGE, "x"], {}, "formulas only"),
    ],
)
def test_what_is_wrong_is_named(f, keywords, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.integrate(f, **{"center": (7, 6), "radius": 3} | keywords)


def test_a_sweep_names_its_bad_apertures_and_keeps_the_rest():
    with pytest.raises(ps.ConvergenceError, match=r"2 of 3 .*\[0\].*\[2\].*data\[4, 9\]") as caught:
        ps.integrate(ps.Image(HOLED), center=([9, 3, 14], 4), radius=2)
    assert caught.value.result.value[1] == pytest.approx(pixel_integral(DATA, "1", (3, 4), 2))
    assert ps.integrate(IMAGE, center=([], [])).value.shape == (0,)


def test_workers_change_nothing():
    with ThreadPoolExecutor(2) as pool:
        shared = ps.integrate(lambda x, y: np.exp(x), ONES, workers=pool.map)
    assert shared == ps.integrate(lambda x, y: np.exp(x), ONES)


@pytest.mark.parametrize("source", [IMAGE, ps.Profile(RADII, VALUES), ps.Weight(np.hypot)])
def test_exact_and_enclose_say_why_they_refuse(source):
    for arguments in ((source,), ("x", source)):
        with pytest.raises(ps.NoClosedFormError, match="has no formula"):
            ps.exact(*arguments)
        with pytest.raises(ps.InputTypeError, match="between its samples"):
            ps.enclose(*arguments)
