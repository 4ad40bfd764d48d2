"""Integrals on cells at high precision, against reference values and closed forms."""

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references import CURVED

import polysym as ps
from polysym.core.precision import to_mpmath
from polysym.core.progress import Progress
from polysym.integrals.digits.on_cells import total_on_cells
from polysym.integrals.problem import read_problem
from polysym.integrals.tolerance import read_tolerance
from polysym.integrals.total import Ending

mp = mpmath.mp.clone()
mp.dps = 80
SLOW = {"steep-front": 8, "cubic-kink": 12}  # benchmarks/high_precision.py takes these to 30


def on_cells(text, digits, most=10**6, **domain):
    problem = read_problem(text, **domain)
    with Progress("cells") as progress:
        tolerance = read_tolerance(None, 0, digits)
        return total_on_cells(problem.formulas[0], problem.domain, tolerance, most, progress)[0]


@pytest.mark.parametrize("case", CURVED, ids=str)
def test_curved_cuts(case):
    digits = SLOW.get(case.name, 30)
    result = ps.integrate(case.f, case.weight, digits=digits)
    last_place = abs(case.truth) * 10.0 ** (1 - case.digits)
    assert case.error_of(result.value) <= result.error + last_place
    assert result.error <= 10.0**-digits * abs(case.truth)


def segment(distance):
    return mp.acos(distance) - distance * mp.sqrt(1 - distance**2)


@pytest.mark.parametrize(
    ("text", "domain", "truth"),
    [
        ("(x - 1/sqrt(7))^2 + (y - 1/pi)^2 < 1/9", {}, mp.pi / 9),
        ("(x - 1)^2 + y^2 < 1", {}, 2 * segment(mp.mpf(1) / 2)),
        ("(x - 0.3)^2 + (y - 0.4)^2 < 1/4", {}, mp.pi / 4),  # it touches the rim
        ("3x + 4y > 2", {"inner_radius": 0.5}, segment(mp.mpf("0.4")) - segment(mp.mpf("0.8")) / 4),
        ("|x - 2| + |y| < 1/2", {"center": (2.1, 0.1)}, mp.mpf(1) / 2),
        ("(phi < 1) r^(-1/3)", {}, mp.mpf(3) / 5),
        ("log((x - 1/pi)^2 + (y - 1/e)^2)", {}, mp.pi * (mp.pi**-2 + mp.e**-2 - 1)),
        ("1/(x + I y - 1/3 - I/7)", {}, -mp.pi * mp.mpc(mp.mpf(1) / 3, -mp.mpf(1) / 7)),
        ("(y^2 < x^3) (x < 1/2)", {}, mp.mpf(2) ** 0.5 / 10),
        ("x > 0.1234567890123456789012", {}, segment(mp.mpf("0.1234567890123456789012"))),
        ("(x > 1/3) - (x < -1/3) + 1e-9", {}, mp.pi / 10**9),
    ],
)  # fmt: skip
def test_closed_forms(text, domain, truth):
    check(text, 20, truth, **domain)


def check(text, digits, truth, **domain):
    total = on_cells(text, digits, **domain)
    value, error = (mp.convert(to_mpmath(ball)) for ball in (total.values[0], total.errors[0]))
    assert total.ending is Ending.TOLERANCE
    assert abs(value - truth) <= error <= 10.0**-digits * abs(truth)


@settings(max_examples=8)
@given(
    st.integers(1, 20), st.integers(-19, 19), st.sampled_from([(1, 0), (0.6, 0.8), (-0.28, 0.96)])
)
def test_the_area_of_a_lens(size, overlap, direction):
    radius = mp.mpf(size) / 20
    distance = 1 + radius * overlap / 20
    chord = (distance**2 + 1 - radius**2) / (2 * distance)
    a, b = (f"{part} * {400 + size * overlap}/400" for part in direction)
    truth = segment(chord) + radius**2 * segment((distance - chord) / radius)
    check(f"(x - {a})^2 + (y - {b})^2 < ({size}/20)^2", 25, truth)


def test_a_peak_between_the_nodes_is_found():
    check("1 + 1e6 exp(-1e6((x - 1/2)^2 + y^2))", 8, 2 * mp.pi)


def test_a_singular_curve_that_touches_a_ray():
    def chord(t):
        heights = (side * mp.sqrt(1 - t * t) - t * t - mp.mpf("0.3") for side in (1, -1))
        top, bottom = (mp.sign(height) * abs(height) ** 1.5 / 1.5 for height in heights)
        return top - bottom

    with mp.workdps(15):
        crossing = mp.sqrt((mp.sqrt(6.2) - 1.6) / 2)
        truth = 2 * mp.quad(chord, [0, crossing, 1])
    check("sqrt(|y - x^2 - 0.3|)", 8, truth)


@pytest.mark.parametrize(
    "text",
    [
        "(x > 1/3) (x < 1/3 + 1e-25)",
        "1 + (x^2 - x + y^2 + 1/4 - 1e-25 < 0)",
        "1 + (cos(x - 1/3) + cos(y) > 2 - 1e-25)",
        "(x - 3/4 - 1e-18)^2 + y^2 < 1/16",
        "(y > x) + (y > x + exp(-60))",
        "(y > x/3) + (y > x tan(atan(1/3) + pi^-40))",
    ],
)
def test_a_sliver_that_floating_point_cannot_see_is_not_passed_over(text):
    with pytest.raises(ps.ConvergenceError):
        on_cells(text, 30)


@pytest.mark.parametrize("text", ["1/(x - y^2)", "sqrt(x - y^2)", "((x - 1/2)^2 + y^2)^-1"])
def test_what_has_no_integral_is_refused(text):
    with pytest.raises(ps.PolysymError):
        ps.integrate(text, digits=20)


def test_max_evaluations_bounds_the_work_and_keeps_the_best_attempt():
    case = next(case for case in CURVED if case.name == "squircle")
    total = on_cells(f"({case.f}) * {case.weight}", 30, most=6000)
    assert total.ending is Ending.LIMIT
    assert case.error_of(to_mpmath(total.values[0])) <= to_mpmath(total.errors[0]) < 1


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("(y + 1e-20) (x^4 + y^4 < 1/4)", mp.gamma(0.25) ** 2 / mp.sqrt(mp.pi) / 4 / 10**20),
        ("1e40 (exp(1e-40 x^2) - 1) (|x| + |y| < 1/2)", mp.mpf(1) / 48),
        ("exp(-1000) exp(1001 + y) (|x| < 1/2) (|y| < 1/2)", mp.e * 2 * mp.sinh(0.5)),
    ],
)
def test_float64_calls_get_the_precision_that_they_need(f, truth):
    result = ps.integrate(f)
    assert isinstance(result.value, float)
    assert abs(result.value - truth) <= result.error <= 1e-12 * truth


def test_a_phase_that_float64_cannot_hold():
    def primitive(path):
        k = 2j * mp.pi / mp.mpf("633e-9")
        return 2 * mp.pi * mp.exp(k * path) * (path / k - 1 / k**2)

    truth = primitive(mp.sqrt(mp.mpf("0.010001"))) - primitive(mp.mpf("0.1"))
    result = ps.integrate("exp(2 pi i sqrt(r^2 + 0.01)/633e-9)", radius=1e-3)
    assert abs(result.value - truth) <= result.error <= 1e-12 * abs(truth)
