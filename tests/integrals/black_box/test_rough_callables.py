"""Callables with jumps, kinks, poles, knots and narrow peaks, against closed forms."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rough_callables import random_problem
from scipy.integrate import quad
from scipy.interpolate import CubicSpline, RectBivariateSpline
from scipy.special import ellipe, erf, gamma, gammainc, j1

import polysym as ps

PI, POLE = math.pi, 4 * ellipe(0.25)


def distance(x, y):
    return np.hypot(x - 0.3, y - 0.4)


def segment(height):
    return math.acos(height) - height * math.sqrt(1 - height**2)


def check(result, truth, rtol):
    assert abs(result.value - truth) <= result.error + 4e-16 * abs(truth)
    assert result.error <= rtol * abs(truth)


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 10**6), st.sampled_from([1e-4, 1e-8]))
def test_no_wrong_value_low_estimate_or_refusal(seed, rtol):
    f, domain, truth = random_problem(seed)
    check(ps.integrate(f, rtol=rtol, **domain), truth, rtol)


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        (lambda x, y: 1 / distance(x, y), POLE),
        (lambda x, y: np.log(distance(x, y)), -3 * PI / 8),
        (lambda x, y: 1 / np.hypot(x - 0.6, y - 0.8), 4),
        (
            lambda x, y: 1 / distance(x, y) + 1 / distance(y, -x) + 1 / np.hypot(x, y),
            2 * (POLE + PI),
        ),
        (lambda x, y: (1 - x * x - y * y) ** -0.5, 2 * PI),
        (lambda r: np.exp(-7.669 * r**0.25), 8 * PI * gamma(8) * gammainc(8, 7.669) / 7.669**8),
        (lambda x, y: x > 0.5, segment(0.5)),
        (lambda x, y: distance(x, y) < 0.4993, PI * 0.4993**2),
    ],
)
def test_the_default_tolerance_is_met(f, truth):
    check(ps.integrate(f), truth, 1e-12)


def test_a_narrow_peak_is_found_wherever_it_is():
    for k in range(12):
        place = 0.95 * math.sqrt((k + 0.5) / 12) * np.exp(2.4j * k)

        def f(x, y, place=place):
            return np.cos(x) + np.exp(-(abs(x + 1j * y - place) ** 2) / (2 * 0.005**2))

        check(ps.integrate(f, rtol=1e-8), 2 * PI * (j1(1) + 0.005**2), 1e-8)


def test_a_spline_through_random_data():
    knots = np.linspace(-1, 1, 16)
    first, second = np.random.default_rng(0).uniform(1, 2, (2, len(knots)))
    across, primitive = CubicSpline(knots, first), CubicSpline(knots, second).antiderivative()

    def chord(angle):
        height = math.sin(angle)
        return across(math.cos(angle)) * (primitive(height) - primitive(-height)) * height

    breaks = np.concatenate([np.arccos(knots), np.arcsin(knots) % PI])
    truth = quad(chord, 0, PI, points=breaks, limit=200, epsabs=0, epsrel=1e-13)[0]
    spline = RectBivariateSpline(knots, knots, np.outer(first, second))
    check(ps.integrate(spline.ev, rtol=1e-10), truth, 1e-10)


@pytest.mark.parametrize(
    ("f", "w", "truth"),
    [
        (lambda x, y: 0.6 * x + 0.8 * y > 0.3, "(1 - r^2)^(-1/2)", 0.7 * PI),
        (lambda x, y: 1 / distance(x, y), "(x - 0.3)^2 + (y - 0.4)^2 < 0.04", 0.4 * PI),
        (lambda x, y: 1 / distance(x, y), "y - 0.4 > (4/3) (x - 0.3)", POLE / 2),
        (lambda x, y: x > 0, "|x - 0.3| + |y| < 1e-5", 2e-10),
        (lambda x, y: x > 0.2, "|r - 1/2| < 1e-6", 2e-6 * math.acos(0.4)),
        (lambda x, y: y > 0, "exp(-1e6 (r - 1/2)^2)", PI**1.5 * erf(500) / 2000),
        (lambda x, y: abs(x), "1/r", 2),
    ],
)
def test_against_a_weight_that_is_singular_or_cut(f, w, truth):
    check(ps.integrate(f, w, rtol=1e-8), truth, 1e-8)


def test_a_power_at_the_centre_is_handed_over_early():
    calls = []

    def f(x, y):
        calls.append(len(x))
        return np.hypot(x, y) ** 0.5

    check(ps.integrate(f), 0.8 * PI, 1e-12)
    assert sum(calls) < 60_000


def test_a_smooth_callable_stays_on_the_grid():
    assert ps.integrate(lambda x, y: np.hypot(x, y)).evaluations < 5000
    result = ps.integrate(lambda x, y: np.cos(100 * x), atol=1e-13)
    assert abs(result.value - PI * j1(100) / 50) <= result.error
    assert result.evaluations < 100_000


def test_every_point_is_counted_and_lies_in_the_domain():
    radii = []

    def f(x, y):
        radii.append(np.hypot(x, y))
        return 1 / distance(x, y)

    result = ps.integrate(f, inner_radius=0.1)
    radii = np.concatenate(radii)
    assert result.evaluations == len(radii)
    assert 0.1 <= radii.min() < radii.max() <= 1


@pytest.mark.parametrize("wrap", [lambda f: f, np.vectorize])
def test_code_for_one_point_may_fail_at_the_pole(wrap):
    f = wrap(lambda x, y: 1 / math.hypot(x - 0.5, y))
    check(ps.integrate(f), POLE, 1e-12)


def test_workers_give_the_same_result():
    def f(x, y):
        return np.hypot(x, y) < 0.7

    with ThreadPoolExecutor(2) as pool:
        assert ps.integrate(f, workers=pool.map) == ps.integrate(f)


def test_each_component_meets_the_tolerance():
    def f(x, y):
        inside = x > 0.5
        return [1e-20j * inside, inside * y, 1e9 * inside * x]

    values, errors = ps.integrate(f, rtol=1e-9)
    truths = np.array([1e-20j * segment(0.5), 0, 1e9 * 0.75**1.5 * 2 / 3])
    assert (abs(values - truths) <= errors).all()
    assert values[1] == 0
    assert (errors <= [1e-29, 1e-13, 1]).all()


@pytest.mark.parametrize("most", [30_000, 80_000])
def test_the_best_attempt_is_honest_when_the_evaluations_run_out(most):
    with pytest.raises(ps.ConvergenceError, match="max_evaluations") as caught:
        ps.integrate(lambda x, y: distance(x, y) < 0.25, max_evaluations=most)
    result = caught.value.result
    assert result.evaluations <= most
    assert abs(result.value - PI / 16) <= result.error < 1


@pytest.mark.parametrize("power", [-2, -2.5])
def test_a_pole_that_is_not_integrable_gives_no_value(power):
    with pytest.raises(ps.ConvergenceError, match="not integrable"):
        ps.integrate(lambda x, y: distance(x, y) ** power, rtol=1e-3)


def test_a_region_of_nan_that_only_the_search_finds_is_named():
    def f(x, y):
        return np.where(distance(x, y) < 1e-4, np.nan, 1 / distance(x, y))

    with pytest.raises(ps.SampleError, match=r"NaN or infinite at \(x, y\) = \(0\.[23]"):
        ps.integrate(f)


def test_a_peak_that_cannot_be_afforded_is_not_passed_over():
    def f(x, y):
        return 1 + np.exp(-((x + 0.1) ** 2 + (y - 0.77) ** 2) / (2 * 0.005**2))

    with pytest.raises(ps.ConvergenceError, match="max_evaluations") as caught:
        ps.integrate(f, rtol=1e-6, max_evaluations=9000)
    assert abs(caught.value.result.value - PI * (1 + 2 * 0.005**2)) <= caught.value.result.error
