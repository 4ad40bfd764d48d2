"""Callables that try to fool the error estimate of `integrate`."""

import math

import numpy as np
import pytest
from scipy.special import i0, j1

import polysym as ps


def cusp(c):
    """The integral of 1 + sqrt(|r - c|)."""
    return math.pi * (1 + 8 * c**2.5 / 15 + 4 * (1 - c) ** 1.5 * (3 + 2 * c) / 15)


def attempt(f, w=1, **options):
    try:
        return ps.integrate(f, w, **options)
    except ps.ConvergenceError as error:
        return error.result


@pytest.mark.parametrize("f", [np.hypot, math.hypot])
def test_a_cone_is_smooth_in_polar_coordinates(f):
    result = ps.integrate(f)
    assert abs(result.value - 2 * math.pi / 3) <= result.error < 1e-14
    assert result.evaluations < 1500


@pytest.mark.parametrize("rtol", [1e-3, 1e-12])
def test_aliasing_fools_it_at_no_order(rtol):
    for m in range(1, 101):
        for f, truth in [
            (lambda x, y, m=m: np.exp(-np.cos(m * np.arctan2(y, x))), math.pi * i0(1)),
            (lambda x, y, m=m: 1 + ((x + 1j * y) ** m).real, math.pi),
        ]:
            result = ps.integrate(f, rtol=rtol)
            assert abs(result.value - truth) <= result.error <= rtol * truth, m


def test_aliasing_in_the_radius():
    # T_44(2r - 1) is 1 on every ring of the first grid.
    result = ps.integrate(lambda x, y: 1 + np.cos(44 * np.arccos(2 * np.hypot(x, y) - 1)), "1/r")
    assert abs(result.value - 2 * math.pi * (1 + 1 / (1 - 44**2))) <= result.error


@pytest.mark.parametrize("background", [0, 1])
@pytest.mark.parametrize(("a", "x0", "y0"), [(1e3, 0.5, 0.3), (1e4, -0.21, 0.63), (3e3, 0, -0.8)])
def test_a_narrow_peak_is_found(a, x0, y0, background):
    result = ps.integrate(lambda x, y: background + np.exp(-a * ((x - x0) ** 2 + (y - y0) ** 2)))
    truth = math.pi * (background + 1 / a)
    assert abs(result.value - truth) <= result.error <= 1e-12 * truth


@pytest.mark.parametrize("rtol", [1e-2, 1e-4, 1e-12])
@pytest.mark.parametrize(
    ("f", "w", "truth"),
    [
        (lambda x, y: x > 0.5, 1, math.pi / 3 - math.sqrt(3) / 4),
        (lambda x, y: x * x + y * y < 0.5, 1, math.pi / 2),
        (lambda x, y: x * x + y * y < 0.9999, 1, math.pi * 0.9999),
        (lambda x, y: 1 + 1e-7 * (x > 0), "|y|", (4 + 2e-7) / 3),
        (lambda x, y: abs(x), 1, 4 / 3),
        (lambda x, y: 1 + abs(np.hypot(x, y) - 0.591) ** 0.5, 1, cusp(0.591)),
        (lambda x, y: np.hypot(x, y) ** 0.5, "r^-1.9", 2 * math.pi / 0.6),
        (lambda x, y: np.sqrt(1 - x * x - y * y), "(1 - r^2)^-0.9", math.pi / 0.6),
        (lambda x, y: np.cos(x).astype(np.float32), 1, 2 * math.pi * j1(1)),
    ],
)
def test_rough_black_boxes_get_honest_estimates(f, w, truth, rtol):
    result = attempt(f, w, rtol=rtol, max_evaluations=30_000)
    assert abs(result.value - truth) <= result.error < truth


def test_a_jump_raises_with_advice():
    with pytest.raises(ps.ConvergenceError, match="give it as a formula") as caught:
        ps.integrate(lambda x, y: x > 0.5, "Heaviside(x - 1/4)", max_evaluations=10_000)
    result = caught.value.result
    assert abs(result.value - (math.pi / 3 - math.sqrt(3) / 4)) <= result.error


@pytest.mark.parametrize("most", [1500, 5600, 12_345, 50_000])
def test_max_evaluations_bounds_the_work(most):
    counts = []

    def f(x, y):
        counts.append(len(x))
        return np.cos(200 * x)

    with pytest.raises(ps.ConvergenceError, match="max_evaluations") as caught:
        ps.integrate(f, max_evaluations=most)
    result = caught.value.result
    assert sum(counts) == result.evaluations <= most
    assert abs(result.value - math.pi * j1(200) / 100) <= result.error


def test_a_bad_sample_names_its_point():
    with pytest.raises(ps.SampleError, match=r"NaN or infinite at \(x, y\)"):
        ps.integrate(lambda x, y: np.where(x > 0, x, np.nan))


def test_f_is_not_called_where_the_rings_of_the_weight_are_zero():
    def f(x, y):
        assert (np.hypot(x, y) < 0.5).all()
        return 1 + 0 * x

    assert ps.integrate(f, "r < 1/2").value == pytest.approx(math.pi / 4, rel=1e-14)
