"""`exact`, against closed forms from tables, the reference values, and quadrature."""

import pickle
import threading
from functools import cache

import mpmath
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from references import CASE_NAMED
from sympy import Rational, besselj, gamma, pi, sqrt

import polysym as ps
from polysym.integrals.exact import exact as exact_module

a, b, h, n, p, R = sp.symbols("a b h n p R")


@pytest.mark.parametrize(
    ("f", "w", "expected"),
    [
        ("1 + x^4 + y^3", "(1 + x)/sqrt(x^2 + y^2)", "43*pi/20"),
        ("1 + x^3/r + y^7/r^2", "(1 + x)/r", "35*pi/16"),
        ("(x^2 + y^2)^(5/4)", "(1 + x)/r", "4*pi/7"),
        ("30 x^12", "|y|", "8/13"),
        ("|y|", "|y|", "pi/4"),
        ("1", "|sin(2 phi)|", "2"),
        ("x^2", "(1 - r^2)^a", "pi/(2*(a + 1)*(a + 2))"),
        ("cos(k x)", "1", "2*pi*besselj(1, k)/k"),
        ("1", "1/sqrt((x - 1/2)^2 + y^2)", "4*elliptic_e(1/4)"),
        ("1", "Heaviside(x - 1/2)", "-sqrt(3)/4 + pi/3"),
        ("exp(x)", "|y|", "4*exp(-1)"),
        ("(x + I y)^3", "exp(-3 I phi)", "2*pi/5"),
        ("1/r^2", "r", "2*pi"),
        ("x", "exp(x^2 y^2)", "0"),
        ("0", "1", "0"),
    ],
)
def test_results_read_as_a_person_would_write_them(f, w, expected):
    assert str(ps.exact(f, w)) == expected


@pytest.mark.parametrize(
    "name",
    [
        "origin-pole-oscillating",
        "flat-punch",
        "log-at-origin",
        "nearly-non-integrable",
        "limb-darkening",
        "compact-bump",
        "annulus-pole-in-hole",
        "moved-disc",
        "pole-near-rim",
        "hidden-high-mode",
    ],
)
def test_reference_values(name):
    case = CASE_NAMED[name]
    assert case.error_of(ps.exact(case.f, case.make_weight()).evalf(45)) < 1e-37


@pytest.mark.parametrize(
    ("f", "w", "expected"),
    [
        ("1", "sqrt(|cos(2 phi)|)", sp.beta(Rational(3, 4), Rational(1, 2))),
        # The Poisson kernel reproduces harmonic functions: here x, at (r^2, 0) on each circle.
        ("x", "(1 - r^2)/(1 - 2r cos(phi) + r^2)", pi / 2),
        # The potential of a disc, inside and outside.
        ("1", "log((x - 1/3)^2 + (y - 1/4)^2)", pi * (Rational(25, 144) - 1)),
        ("1", "log((x - 2)^2 + y^2)", pi * sp.log(4)),
        ("1", "1/sqrt((x - 1)^2 + y^2)", 4),
        # Rayleigh's encircled energy.
        ("1", "(2 J1(3r)/(3r))^2", 4 * pi * (1 - besselj(0, 3) ** 2 - besselj(1, 3) ** 2) / 9),
        # The area of a square, the volume of a spherical cap, and the lens of two unit discs.
        ("1", "Max(|x|, |y|) < 1/2", 1),
        ("2", "sqrt(1 - r^2) Heaviside(3x + 4y - 5/2)", 5 * pi / 24),
        ("1", "Heaviside(1 - (x - 1)^2 - y^2)", 2 * pi / 3 - sqrt(3) / 2),
        # A Hertz pressure on a small disc off the centre.
        ("x", "sqrt(Max(0, 1/25 - (x - 1/3)^2 - y^2))", 2 * pi / 1125),
        ("1", "1/(2 - x)", 2 * pi * (2 - sqrt(3))),
        ("exp(I r^2)", "1", pi * sp.I * (1 - sp.exp(sp.I))),
    ],
)
def test_classical_integrals(f, w, expected):
    assert abs((ps.exact(f, w) - expected).evalf(30, maxn=60)) < 1e-28


@pytest.mark.parametrize(
    ("f", "w", "domain", "expected"),
    [
        ("1", "(R^2 - r^2)^a", {"radius": R}, pi * R ** (2 * a + 2) / (a + 1)),
        ("1", "r^(p - 2)", {"radius": R, "inner_radius": h}, 2 * pi * (R**p - h**p) / p),
        ("x^2", "1", {"radius": R, "center": (a, b)}, pi * R**2 * (a**2 + R**2 / 4)),
        ("1", "Heaviside(x - R/2)", {"radius": R}, R**2 * (pi / 3 - sqrt(3) / 4)),
        ("1", "exp(-r^2/(2 h^2))", {}, 2 * pi * h**2 * (1 - sp.exp(-1 / (2 * h**2)))),
        ("1", "1/(1 + h cos(phi))", {}, pi / sqrt(1 - h**2)),
        ("1", "(r^2 + b^2)^(-3/2)", {}, 2 * pi * (1 / abs(b) - 1 / sqrt(1 + b**2))),
        ("|x|^a", "|y|^p", {}, gamma((a + 1) / 2) * gamma((p + 1) / 2) / gamma((a + p) / 2 + 2)),
        ("x^n", "1", {}, 2 * sqrt(pi) * gamma((n + 1) / 2) / ((n + 2) * gamma(n / 2 + 1))),
        ("cos(a x)", "(1 - r^2)^p", {}, pi * gamma(p + 1) * besselj(p + 1, a) * (2 / a) ** (p + 1)),
    ],
)  # fmt: skip
def test_parameters_stay_symbolic(f, w, domain, expected):
    found = ps.exact(f, ps.Weight(w, **domain))
    at = {a: Rational(5, 3), b: -2, h: Rational(1, 4), n: 6, p: Rational(-1, 3), R: Rational(7, 5)}
    assert found.free_symbols == expected.free_symbols
    assert float(found.subs(at)) == pytest.approx(float(expected.subs(at)), rel=1e-14)


def test_a_plane_wave_against_the_weight_of_the_paper():
    found = ps.exact("cos(a x + b y)", "(1 + x)/r")
    case = CASE_NAMED["origin-pole-oscillating"]
    assert case.error_of(found.subs({a: 10, b: -20}).evalf(45)) < 1e-38


def test_a_cut_that_a_parameter_moves_has_a_case_for_each_position():
    found = ps.exact(1, "Heaviside(x - a)")
    assert len(found.args) == 3
    values = [found.subs(a, place) for place in (-3, -1, 0, Rational(1, 2), 1, 3)]
    assert values == [pi, pi, pi / 2, pi / 3 - sqrt(3) / 4, 0, 0]


@pytest.mark.parametrize(
    ("distance", "size"), [(0.9, 0.2), (-1.1, 0.5), (0.3, 0.1), (0.2, 3), (4, 1)]
)
def test_the_area_hidden_by_a_planet(distance, size):
    def chord(x):
        return 2 * mpmath.sqrt(max(0, min(1 - x**2, size**2 - (x - distance) ** 2)))

    marks = [-1, 1, distance - size, distance + size, (1 + distance**2 - size**2) / (2 * distance)]
    found = planet().subs({a: distance, p: size})
    assert float(found) == pytest.approx(float(mpmath.quad(chord, sorted(marks))), abs=1e-12)


@cache
def planet():
    return ps.exact(1, "Heaviside(p^2 - (x - a)^2 - y^2)")


@pytest.mark.parametrize(
    ("w", "profile"),
    [
        ("1/((3 - x)(x^2 + x + 2))", lambda x: 1 / ((3 - x) * (x**2 + x + 2))),
        ("|x - 1/3|^(1/3)", lambda x: mpmath.cbrt(abs(x - mpmath.mpf(1) / 3))),
        ("log|x|", lambda x: mpmath.log(abs(x))),
        ("exp(-x^2)", lambda x: mpmath.exp(-(x**2))),
    ],
)
def test_weights_that_vary_in_one_direction(w, profile):
    chords = mpmath.quad(lambda x: 2 * x**2 * profile(x) * (1 - x**2) ** 0.5, [-1, 0, 1 / 3, 1])
    assert float(ps.exact("x^2", w)) == pytest.approx(float(chords), rel=1e-13)


def test_users_symbols_come_back_and_are_matched_by_name():
    own, x = sp.Symbol("a", positive=True), sp.Symbol("x")
    assert ps.exact(own * x**2, "a") == pi * own**2 / 4


MOMENT_WEIGHTS = [
    "|x - y|",
    "log(r)/r",
    "exp(-3 r^2)",
    "cos(5r)",
    "|r - 1/3|",
    "sqrt(|y|)",
    "Heaviside(x + 2y - 1/2)",
    "Heaviside(1/4 - (x - 3/4)^2 - y^2)",
    "1/(3 + y)",
    "log((x - 1/2)^2 + y^2)",
    "exp(x - y)",
    "J0(2r)",
    "(1 - r/2)^(1/3)",
]


@settings(max_examples=settings().max_examples // 3)
@given(
    st.sampled_from(MOMENT_WEIGHTS),
    st.lists(st.tuples(st.integers(1, 9), st.integers(0, 4), st.integers(0, 3)), max_size=3),
    st.sampled_from([{}, {"radius": "3/2"}, {"inner_radius": "1/5"}]),
)
def test_any_polynomial_has_a_closed_form_inside_the_proved_enclosure(w, terms, domain):
    f = sum(c * ps.x**i * ps.y**j for c, i, j in terms) + 1
    weight = ps.Weight(w, **domain)
    found = float(ps.exact(f, weight))
    assert found == pytest.approx(float(ps.enclose(f, weight, digits=14).value), rel=1e-12)


@pytest.mark.parametrize(
    ("f", "w"),
    [
        ("1", "exp(cos(x y))"),
        ("cos(10x + 20y)", "|y|"),
        ("x^2", "exp(-4((x - 1/3)^2 + y^2))"),
        ("1", "|r^3 - r + 1/5|"),
        (lambda x, y: x, "1"),
    ],
)
def test_without_a_closed_form_the_error_points_to_digits(f, w):
    with pytest.raises(ps.NoClosedFormError, match="digits="):
        ps.exact(f, w)


@pytest.mark.parametrize(
    ("f", "wrong"),
    [("x^2", pi / 4 + Rational(1, 10**14)), ("|a|", pi * sp.Symbol("a", real=True))],
)
def test_a_wrong_formula_is_never_returned(monkeypatch, f, wrong):
    monkeypatch.setattr(exact_module, "closed_form", lambda product, domain: wrong)
    with pytest.raises(ps.NoClosedFormError, match="disagrees"):
        ps.exact(f, "1 + x" if f == "x^2" else "1 + a x")


def test_a_case_far_from_the_usual_trial_values_is_checked_too(monkeypatch):
    real = sp.Symbol("a", real=True)
    wrong = sp.Piecewise((0, real < 50), (pi * (real - 50), real < 51), (pi, True))
    monkeypatch.setattr(exact_module, "closed_form", lambda product, domain: wrong)
    with pytest.raises(ps.NoClosedFormError, match="disagrees"):
        ps.exact(1, "Heaviside(a - 50 - r)")


@pytest.mark.parametrize(
    ("f", "w", "reason"),
    [("1/r", "1/r", "not integrable"), ("sqrt(x)", "1", "not a real number"), ("x +", "1", "read")],
)
def test_an_integral_that_does_not_exist_is_refused(f, w, reason):
    with pytest.raises(ps.InputError, match=reason):
        ps.exact(f, w)


def test_a_rounded_decimal_draws_a_warning():
    with pytest.warns(ps.PrecisionWarning):
        ps.exact(1 / 3)


def test_it_works_in_a_thread_and_leaves_mpmath_alone():
    results = []
    with mpmath.workdps(5):
        thread = threading.Thread(target=lambda: results.append(ps.exact("exp(x) cos(x)")))
        thread.start()
        thread.join()
        assert mpmath.mp.dps == 5
    expected = mpmath.re(2 * mpmath.pi * mpmath.besseli(1, 1 + 1j) / (1 + 1j))
    assert float(pickle.loads(pickle.dumps(results[0]))) == pytest.approx(float(expected))


def test_a_lambda_is_bound_by_name():
    assert ps.exact(sp.Lambda((ps.r, ps.phi), ps.r**2)) == sp.pi / 2
    with pytest.raises(ps.InputTypeError, match="given x and y"):
        ps.exact(sp.Lambda(sp.symbols("rho phi"), 1))
