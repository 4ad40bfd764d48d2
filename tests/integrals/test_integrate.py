"""`integrate` on formulas and smooth callables: values, honest errors, scales and options."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from references import CASE_NAMED, CASES

import polysym as ps

mp = mpmath.mp.clone()
mp.dps = 70


def wave(frequency):
    """The integral of cos(frequency x) over the unit disc."""
    return 2 * mp.pi * mp.besselj(1, frequency) / frequency


def check(result, truth, rtol):
    assert abs(mp.convert(result.value) - truth) <= result.error <= rtol * abs(truth)


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("case", CASES, ids=str)
def test_reference_cases(case, digits):
    result = ps.integrate(case.f, case.make_weight(), digits=digits)
    rtol = 10.0**-digits if digits else 1e-12
    assert case.error_of(result.value) <= result.error <= rtol * abs(case.truth)


@pytest.mark.parametrize("name", ["kink-oscillating", "origin-pole-oscillating"])
def test_an_oscillating_callable_takes_few_evaluations(name):
    case, seen = CASE_NAMED[name], []

    def f(x, y):
        seen.extend(zip(x, y, strict=True))
        return np.cos(10 * x + 20 * y)

    result = ps.integrate(f, case.weight)
    assert case.error_of(result.value) <= result.error <= 1e-12 * abs(case.truth)
    assert result.evaluations == len(seen) == len(set(seen)) < 6000


RADIAL = {
    "1": lambda t: 1,
    "(r/R)^(-1/2)": lambda t: t**-0.5,
    "log(r/R)": mp.log,
    "sqrt(1 - (r/R)^2)": lambda t: mp.sqrt(1 - t * t),
    "cos(9r/R)": lambda t: mp.cos(9 * t),
    "exp(-150(r/R)^2)": lambda t: mp.exp(-150 * t * t),
    "|r/R - 1/2|": lambda t: abs(t - 0.5),
}
eighths = st.integers(-60, 60).map(lambda n: n / 8)


@given(
    st.sampled_from(sorted(RADIAL)),
    st.integers(0, 4),
    st.tuples(eighths, eighths.filter(bool), st.sampled_from([1, 1j])),
    st.tuples(st.sampled_from([0.125, 1, 3]), st.sampled_from([0, 0.25]), eighths),
    st.sampled_from([1e-2, 1e-6, 1e-12]),
)
def test_the_error_is_never_underestimated(radial, m, exponent, domain, rtol):
    (a, b, unit), (radius, hole, center) = exponent, domain
    text = f"({radial})*cos({m}*phi + 1)".replace("R", str(radius))
    w = ps.Weight(text, radius=radius, inner_radius=hole * radius, center=(center, 1))
    with mp.workdps(25):  # the angular integral is a Bessel function
        size, profile = unit * mp.hypot(a, b), RADIAL[radial]
        along = mp.quad(lambda t: profile(t) * mp.besseli(m, size * t) * t, [hole, 0.5, 1])
        truth = 2 * mp.pi * radius**2 * along * mp.cos(m * mp.atan2(b, a) + 1)
    formula = f"exp({'I' if unit == 1j else 1}*({a}*(x - {center}) + {b}*(y - 1))/{radius})"
    result = ps.integrate(formula, w, rtol=rtol)
    assert abs(result.value - truth) <= result.error <= rtol * abs(truth) * 1.01
    try:
        result = ps.integrate(
            lambda x, y: np.exp(unit * (a * (x - center) + b * (y - 1)) / radius), w, rtol=rtol
        )
    except ps.ConvergenceError as error:
        result = error.result
    assert abs(result.value - truth) <= result.error


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("|y|", mp.mpf(4) / 3),
        ("r^(5/2)", 4 * mp.pi / 9),
        ("x > 1/2", mp.pi / 3 - mp.sqrt(3) / 4),
        ("|y| + r^(5/2) + cos(x)", mp.mpf(4) / 3 + 4 * mp.pi / 9 + wave(1)),
        ("(1 + |x|)(1 + |y|)", mp.pi + mp.mpf(19) / 6),
        ("phi", mp.pi**2),
        ("exp(-1e8((x - 1/2)^2 + (y - 1/4)^2))", mp.pi / 10**8),
        ("sin(x)/x", mp.quad(wave, [0, 1])),
        ("(1 - cos(r))/r^2", 2 * mp.pi * (mp.euler - mp.ci(1))),
    ],
)
def test_rough_formulas_are_integrated_as_f_and_as_w(f, truth):
    check(ps.integrate(f), truth, 1e-12)
    smooth = ps.integrate(lambda x, y: 1.0, f)
    check(smooth, truth, 1e-12)
    assert smooth.evaluations < 6000


def test_only_the_product_needs_to_be_real_and_integrable():
    check(ps.integrate("1/r^2", "r"), 2 * mp.pi, 1e-12)
    check(ps.integrate("sqrt(x)", "Heaviside(x)"), mp.beta(0.75, 0.5) / 2.5, 1e-12)
    with pytest.raises(ps.InputError, match="integrand times the weight is not integrable"):
        ps.integrate("1/r^2")
    with pytest.raises(ps.InputError, match="not a real number"):
        ps.integrate("sqrt(x)")


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize(
    ("f", "w", "truth"),
    [
        ("x + 1e-60", 1, mp.pi / 10**60),
        ("|x| - |y| + 1e-20", 1, mp.pi / 10**20),
        ("1e40 (exp(1e-40 x^2) - 1)", 1, mp.pi / 4),
        ("cos(x + 100000.1)", 1, wave(1) * mp.cos(mp.mpf("100000.1"))),
        ("exp(x)", "cos(24 phi)", 2 * mp.pi * mp.quad(lambda t: mp.besseli(24, t) * t, [0, 1])),
    ],
)
def test_precision_rises_when_the_terms_cancel(f, w, truth, digits):
    check(ps.integrate(f, w, digits=digits), truth, 1e-25 if digits else 1e-12)


def test_each_part_of_a_complex_value_has_all_its_digits():
    result = ps.integrate("1 + I*(x + 1e-15)", digits=20)
    assert abs(mp.convert(result.value.imag) * 10**15 - mp.pi) < 1e-20


@pytest.mark.parametrize(
    ("f", "digits"),
    [("x cos(y)", None), ("x cos(y)", 30), (lambda x, y: x * np.cos(y), None), (0, None)],
)
def test_a_zero_integral_ends_promptly(f, digits):
    result = ps.integrate(f, "|y|", digits=digits)
    assert result.value == 0
    assert result.error < 10.0 ** -(digits or 15)
    assert result.evaluations < 30_000


@pytest.mark.parametrize("scale", [1e-300, 1e-30, 1e30, 5e307])
def test_the_scale_of_f_changes_nothing(scale):
    result = ps.integrate(lambda x, y: scale * np.cos(x))
    check(result, wave(1) * scale, 1e-12)
    assert result.evaluations == ps.integrate(lambda x, y: np.cos(x)).evaluations


@pytest.mark.parametrize("radius", ["1e-120", "1e120"])
def test_the_scale_of_the_disc_changes_nothing(radius):
    w, truth = ps.Weight("|y|/r", radius=radius), 4 * (1 - mp.cos(1)) * mp.mpf(radius) ** 2
    check(ps.integrate(lambda x, y: np.cos(x / float(radius)), w), truth, 1e-12)
    check(ps.integrate(f"cos(x/{radius})", w, digits=20), truth, 1e-20)


def test_a_far_centre_and_a_thin_annulus():
    far, truth = ps.Weight(1, center=("1000000000.1", 0)), 2 * mp.pi * mp.besseli(1, 1)
    check(ps.integrate("exp(x - 1000000000.1)", far), truth, 1e-12)
    with pytest.raises(ps.ConvergenceError, match="cancel in float64") as caught:
        ps.integrate(lambda x, y: np.exp(x - 1e9), far)
    check(caught.value.result, truth * mp.exp(mp.mpf("0.1")), 1e-5)
    thin = ps.Weight(1, inner_radius="1 - 1e-20")
    check(ps.integrate("x^2", thin), mp.pi / 4 * (1 - (1 - mp.mpf("1e-20")) ** 4), 1e-12)


def test_exponents_next_to_the_limit():
    gap = mp.mpf("1e-6")
    check(ps.integrate("1 + x^2", "r^-1.999999"), 2 * mp.pi / gap + mp.pi / (2 + gap), 1e-12)
    check(ps.integrate(1, "(1 - r^2)^-0.999999"), mp.pi / gap, 1e-12)


def test_a_result_outside_float64_is_refused_and_digits_give_it():
    with pytest.raises(ps.InputError, match="outside the range of float64"):
        ps.integrate("1e400")
    check(ps.integrate("1e400", digits=20), mp.pi * mp.mpf(10) ** 400, 1e-20)


def test_a_weight_that_oscillates_faster_than_the_first_grid():
    check(ps.integrate(lambda x, y: ((x + 1j * y) ** 100).real, "cos(100 phi)"), mp.pi / 102, 1e-12)


def test_callables_at_high_precision():
    before = mpmath.mp.prec
    check(ps.integrate(lambda x, y: mpmath.cos(x), digits=60), wave(1), 1e-60)
    assert mpmath.mp.prec == before
    for f in (lambda x, y: math.cos(x), lambda x, y: mpmath.mpf(math.cos(x)) * y * y):
        with pytest.raises(ps.SampleError, match="computes in float64"):
            ps.integrate(f, digits=30)


@pytest.mark.parametrize("f", [["1", "x^2", "x"], lambda x, y: np.array([1 + 0 * x, x * x, x])])
def test_array_valued_integrands(f):
    result = ps.integrate(f)
    assert result.value.shape == result.error.shape == (3,)
    assert (abs(result.value - [math.pi, math.pi / 4, 0]) <= result.error + 2e-16).all()
    assert result.error.max() < 1e-13


def test_a_complex_weight():
    check(ps.integrate("x + 2y", "exp(I phi)"), mp.pi / 3 * (1 + 2j), 1e-12)


@pytest.mark.parametrize("digits", [None, 25])
def test_the_papers_cubature_can_be_chosen(digits):
    def wave_of_the_punch(x, y):
        return np.exp(x) * np.cos(2 * y)

    case = CASE_NAMED["flat-punch"]
    f = case.f if digits else wave_of_the_punch
    result = ps.integrate(case.f, case.weight, method="polyharmonic", digits=digits)
    assert case.error_of(result.value) <= result.error <= 10.0 ** -(digits or 12) * case.truth
    on_a_grid = ps.integrate(f, case.weight, digits=digits)
    if not digits:  # A callable is searched for narrow peaks, by either method.
        result = ps.integrate(f, case.weight, method="polyharmonic")
    assert result.evaluations > on_a_grid.evaluations


def test_the_papers_cubature_reports_a_miss():
    with pytest.raises(ps.ConvergenceError) as caught:
        ps.integrate(np.hypot, method="polyharmonic")
    check(caught.value.result, 2 * mp.pi / 3, 1e-5)


def test_atol_spares_work():
    loose, tight = (ps.integrate(lambda x, y: 1 / (1.1 - x), atol=atol) for atol in (1e-2, 0))
    assert abs(loose.value - 2 * mp.pi * (1.1 - mp.sqrt(1.1**2 - 1))) <= loose.error <= 1e-2
    assert loose.evaluations < tight.evaluations


@pytest.mark.parametrize("digits", [None, 20])
def test_results_do_not_depend_on_workers(digits):
    alone = ps.integrate("cos(3x + y)", "|y|", digits=digits)
    with ThreadPoolExecutor(2) as pool:
        assert ps.integrate("cos(3x + y)", "|y|", digits=digits, workers=pool.map) == alone


def test_threads_at_different_precisions():
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda d: ps.integrate("cos(2x)", digits=d), [15, 60, 25, 45])
    for digits, result in zip([15, 60, 25, 45], results, strict=True):
        check(result, wave(2), 10.0**-digits)


def test_an_interrupt_leaves_the_caches_sound(monkeypatch):
    from polysym.numerics.tanh_sinh import TanhSinh

    w, halve, before = "Heaviside(x - 3/5)", TanhSinh._halve, mpmath.mp.prec

    def interrupted(self, level):
        if level == 3:
            raise KeyboardInterrupt
        return halve(self, level)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(TanhSinh, "_halve", interrupted)
        ps.integrate(lambda x, y: 1, w, digits=20)
    assert mpmath.mp.prec == before
    check(
        ps.integrate(lambda x, y: 1, w, digits=20), mp.acos(mp.mpf(3) / 5) - mp.mpf(12) / 25, 1e-12
    )


def test_a_result_prints_right_digits_and_pickles():
    result = ps.integrate("1", "1/r", digits=25)
    assert str(result).startswith("6.283185307179586476925287 ±")
    assert pickle.loads(pickle.dumps(result)) == result
    assert float(result) == 2 * math.pi
    with pytest.raises(AttributeError):
        result.value = 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rtol": -1}, "not negative"),
        ({"rtol": math.nan}, "finite"),
        ({"rtol": "1e-3"}, "real number"),
        ({"rtol": 1e-20}, "ask for digits"),
        ({"rtol": 1e-3, "digits": 30}, "not both"),
        ({"digits": 0}, "at least 1"),
        ({"method": "simpson"}, "method must be"),
        ({"w": "(1 - r^2)^a"}, "parameter a"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.integrate("x", **options)


def test_a_sliver_of_support():
    # A disc of radius 1/10 whose edge is 1e-18 inside the rim: two circular segments.
    w = "(x - 1.1 + 1e-18)^2 + y^2 < 1/100"
    check(ps.integrate(1, w), 4 * mp.sqrt(2 / mp.mpf(11)) / 3 * mp.mpf("1e-27"), 1e-12)


def test_a_rounded_decimal_that_moves_a_singularity_is_warned_of():
    a = 0.1
    with pytest.warns(ps.PrecisionWarning, match="rounding error away from the rim"):
        ps.Weight(1 / sp.sqrt(a**2 - ps.r**2), radius=a)
    check(ps.integrate(1, ps.Weight("1/sqrt(a^2 - r^2)", radius="a").subs(a=a)), mp.pi / 5, 1e-12)


def test_a_narrow_ridge():
    # The integral of 1/(z - x) over the disc is 2 pi (z - sqrt(z^2 - 1)).
    z = mp.mpc("0.3", "1e-2")
    truth = -200 * mp.pi * mp.im(z - mp.sqrt(z - 1) * mp.sqrt(z + 1))
    check(ps.integrate("1/(1e-4 + (x - 0.3)^2)"), truth, 1e-12)


def test_a_positive_integral_is_not_taken_for_zero_where_f_dwarfs_it():
    angular = 2 * mp.beta(mp.mpf(61) / 2, 0.5)
    truth = angular * mp.gammainc(31, 0, 1000) / 2 / mp.mpf(1000) ** 31
    check(ps.integrate("x^60", "exp(-1000 r^2)"), truth, 1e-12)
    with pytest.raises(ps.ConvergenceError, match="far larger where w is small"):
        ps.integrate(lambda x, y: np.exp(60 * (x * x + y * y)), "exp(-60 r^2)")


def test_a_quotient_that_cancels_in_float64():
    # (r - sin r)/r^3 is the sum of (-1)^n r^(2n)/(2n + 3)!.
    series = mp.nsum(lambda n: (-1) ** n / mp.factorial(2 * n + 3) / (2 * n + 1), [0, mp.inf])
    check(ps.integrate("(r - sin(r))/r^3", "1/r"), 2 * mp.pi * series, 1e-12)


def test_a_zero_with_no_symmetry():
    result = ps.integrate("x^2 - 1/4", digits=20)
    assert result.value == 0
    assert result.error < 1e-45


def test_floats_that_a_callable_names_are_warned_of():
    scale = 0.1
    for f in (lambda x, y: math.pi * x * x, lambda x, y: scale * x * x):
        with pytest.warns(ps.PrecisionWarning):
            ps.integrate(f, digits=20)


def test_functions_with_hidden_jumps_and_poles():
    check(ps.integrate("frac(2x)"), mp.pi / 2, 1e-12)
    with pytest.raises(ps.InputError, match="not integrable"):
        ps.integrate("tan(2x)")


@pytest.mark.parametrize(
    ("f", "truth"),
    [
        ("r^I", 2 * mp.pi / (2 + 1j)),
        ("(1 - r^2)^(I - 1/2)", mp.pi / (0.5 + 1j)),
        ("(x + I y)^I", 2 * mp.sinh(mp.pi) / (2 + 1j)),
        ("x sign(x + I y)", mp.pi / 3),
        ("floor(2r) >= 1", 3 * mp.pi / 4),
    ],
)
def test_complex_powers_and_nested_steps(f, truth):
    check(ps.integrate(f), truth, 1e-12)


def test_a_tiny_integral_is_searched_for_while_that_is_cheap():
    check(
        ps.integrate("exp(x)", "r^50 cos(50 phi)", digits=10), 2 * mp.pi * mp.besseli(51, 1), 1e-10
    )
    check(ps.integrate("x + exp(-400)", digits=10), mp.pi * mp.exp(-400), 1e-10)


@pytest.mark.parametrize(
    ("w", "message"),
    [("Heaviside(x + I y)", "real and imaginary part"), ("Piecewise((1, r < 1/2))", "0, True")],
)
def test_weights_without_a_value_are_refused(w, message):
    with pytest.raises(ps.InputError, match=message):
        ps.integrate(1, w)


def test_a_cusp_off_the_centre_of_a_wide_disc():
    radius, cusp = mp.mpf(7) / 3, mp.mpf(9) / 10

    def chord(x):
        return mp.sqrt(abs(x - cusp)) * x * x * mp.sin(2 * mp.sqrt(radius**2 - x * x))

    w = ps.Weight("sqrt(|x - 0.9|)", radius="7/3")
    check(ps.integrate("x^2 cos(2y)", w, digits=22), mp.quad(chord, [-radius, cusp, radius]), 1e-22)
