"""`enclose` against the reference file, closed forms and one-dimensional integrals by mpmath."""

import threading

import mpmath
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from references import CASE_NAMED, CASES

import polysym as ps
from polysym.integrals.enclose import refinement


def assert_pins(result, truth, digits):
    assert truth in result
    with mpmath.workdps(digits + 20):
        for part in (result.real, result.imag) if result.is_complex else (result,):
            assert part.upper - part.lower <= abs(part.value) / mpmath.mpf(10) ** digits
    assert result.digits >= digits


@pytest.mark.parametrize("case", CASES, ids=str)
def test_reference_case_is_enclosed_to_30_digits(case):
    assert_pins(ps.enclose(case.f, case.make_weight(), digits=30), case.truth, 30)


@pytest.mark.parametrize(
    ("f", "w", "truth"),
    [
        (1, "|sin(2 phi)|", "2"),
        (1, "sqrt(|cos(2 phi)|)", "beta(3/4, 1/2)"),
        (1, "|x|^(-1/2) |y|^(1/3)", "2 beta(1/4, 2/3)/(11/6)"),
        (1, "sqrt(1 - r^2) log(sqrt(1 - r^2))", "-2 pi/9"),
        (1, "(1 - r^2)^pi", "pi/(pi + 1)"),
        (1, "log(r)^3", "-3 pi/4"),
        (1, "acosh(1/r)", "pi"),
        (1, "acos(r)", "pi^2/4"),
        (1, "|r - 1/2|^(-1/2)", "2 sqrt(2) pi"),
        (1, "floor(3 r)", "13 pi/9"),
        (1, "Max(|x|, |y|)", "4 sqrt(2)/3"),
        (1, "Heaviside(1/2 - |x| - |y|)", "1/2"),
        (1, "Heaviside(1/16 - x^4 - y^4)", "gamma(5/4)^2/gamma(3/2)"),
        (1, "Heaviside(1 - 2 x^2 - 9 y^2)", "pi/sqrt(18)"),
        (1, "Piecewise((1, (x > 0) & (y > sqrt(3) x)), (0, True))", "pi/12"),
        (1, "sqrt(Max(0, 0.09 - (x - 0.3)^2 - y^2))", "0.018 pi"),
        (1, "Max(0, 1 - 2 sqrt((x - 0.2)^2 + y^2))", "pi/12"),
        (1, "log((x - 0.6)^2 + (y - 0.8)^2) + 1", "pi"),
        (1, "log((x - 0.3)^2 + y^2) + log(x^2 + (y - 0.5)^2)", "pi (0.34 - 2)"),
        (1, "exp(-1/(1 - r^2))", "pi (exp(-1) + Ei(-1))"),
        (1, "exp(-10^6 r^2)", "pi (1 - exp(-10^6))/10^6"),
        (1, "exp(-r^sqrt(2))", "sqrt(2) pi lowergamma(sqrt(2), 1)"),
        (1, "atan2(y, x)^2", "pi^3/3"),
        (1, "sqrt(phi)", "(2 pi)^(3/2)/3"),
        ("(besselj(1, 5 r)/r)^2", 1, "pi (1 - besselj(0, 5)^2 - besselj(1, 5)^2)"),
        ("Ei(-1 - r^2)", 1, "pi (2 Ei(-2) + exp(-2) - Ei(-1) - exp(-1))"),
        ("digamma(2 + r^2)", 1, "pi log(2)"),
        (1, "besselk(0, r)", "2 pi (1 - besselk(1, 1))"),
        (1, "r besselk(1, 30 r)", "2 pi (2 - 900 besselk(2, 30))/27000"),
        (1, "r^(1/3) besselk(1/3, r)", "2 pi (2^(1/3) gamma(4/3) - besselk(4/3, 1))"),
        (1, "r^2 bessely(2, r)", "2 pi (bessely(3, 1) + 16/pi)"),
        (1, "r^(-1/3) besselj(-1/3, r)", "2 pi besselj(2/3, 1)"),
        (1, "elliptic_k(r)", "20 pi/9"),
        (1, "elliptic_e(1 - r^2)", "4 pi/3"),
        (1, "Ci(r^2) + Ei(r^2)", "pi (Ci(1) - sin(1) + Ei(1) - exp(1) + 1)"),
        (1, "r^r (r + r log(r) + 2)", "2 pi"),
        (1, "Min(1, -log(r))", "pi (1 - exp(-2))/2"),
        ("|x + I y|", 1, "2 pi/3"),
        ("sin(r)/r^2", 1, "2 pi Si(1)"),
        ("|tan(phi)|^(1/2)", 1, "sqrt(2) pi"),
        ("cos(60 x + 80 y)", 1, "2 pi besselj(1, 100)/100"),
        ("exp(I phi/4)", 1, "2 + 2 I"),
        ("1 + I", "1/(x + I y - 1/2)", "-(1 + I) pi/2"),
        ("sqrt(x + I y)", "1 + 2 I", "(8 + 16 I)/5"),
    ],
)
def test_closed_form(f, w, truth):
    assert_pins(ps.enclose(f, w, digits=20), truth, 20)


def test_many_digits():
    assert_pins(ps.enclose("exp(x)", "1/sqrt(1 - r^2)", digits=150), "2 pi sinh(1)", 150)


@pytest.mark.parametrize("scale", ["10^-40", "10^40"])
def test_scale_of_the_integrand_and_of_the_disc_changes_nothing(scale):
    assert_pins(ps.enclose(f"{scale} x^2", "|y|", digits=20), f"4 ({scale})/15", 20)
    weight = ps.Weight(f"1/sqrt(({scale})^2 - r^2)", radius=scale, center=(1, -2))
    assert_pins(ps.enclose(1, weight, digits=20), f"2 pi ({scale})", 20)


def test_digits_survive_cancellation():
    assert_pins(ps.enclose("x + 10^-100", digits=15), "pi/10^100", 15)
    assert_pins(ps.enclose("10^40 (exp(x/10^40) - 1) x", digits=15), "pi/4", 15)


def test_exact_and_tiny_terms_add_up_without_loss():
    square = "Heaviside(1/4 - |x|) Heaviside(1/4 - |y|)"
    assert_pins(ps.enclose("1 + |x|/10^45", square, digits=50), "1/4 + 10^-45/32", 50)


def test_a_narrow_peak_is_not_missed():
    result = ps.enclose("1 + 10^6 exp(-10^6 ((x - 0.3)^2 + (y - 0.2)^2))", digits=10)
    assert_pins(result, "2 pi", 10)


def test_two_singular_curves_that_meet():
    with mpmath.workdps(25):
        a = mpmath.mpf(1) / 3
        truth = mpmath.quad(lambda s: abs(s - a) ** 0.5 * mpmath.pi * (1 - s * s) / 2, [-1, a, 1])
    assert_pins(ps.enclose("sqrt(1 - r^2)", "sqrt(|x - 1/3|)", digits=12), truth, 12)


def test_a_singular_circle_about_a_point_outside_the_disc():
    with mpmath.workdps(25):
        d, size = mpmath.mpf(6) / 5, mpmath.mpf(7) / 10

        def arc(s):
            angle = mpmath.acos(min(1, (s * s + d * d - 1) / (2 * s * d)))
            return 2 * s * angle * mpmath.sqrt(abs(s * s - size * size))

        truth = mpmath.quad(arc, [d - 1, size, d + 1])
    assert_pins(ps.enclose("sqrt(|(x - 6/5)^2 + y^2 - 0.49|)", digits=12), truth, 12)


def test_a_pole_at_the_centre_with_a_singular_line():
    with mpmath.workdps(25):
        a = mpmath.mpf(1) / 3

        def section(s):
            return 2 * mpmath.sqrt(abs(s - a)) * mpmath.acosh(1 / abs(s))

        truth = mpmath.quad(section, [-1, 0, a, 1])
    assert_pins(ps.enclose("1/r", "sqrt(|x - 1/3|)", digits=12), truth, 12)


@pytest.mark.parametrize(
    ("f", "w"), [("x", "|y|"), (0, 1), ("sin(x)^2 + cos(x)^2 - 1", 1), (1, "Heaviside(x - 2)")]
)
def test_zero_integral_gets_a_tiny_interval(f, w):
    result = ps.enclose(f, w, digits=20)
    assert 0 in result and result.radius < 1e-59 and result.digits == 0
    assert result.evaluations < 20_000


def test_a_zero_imaginary_part_does_not_hold_up_the_real_one():
    result = ps.enclose("exp(3 I x)", digits=20)
    assert_pins(result.real, "2 pi besselj(1, 3)/3", 20)
    assert 0 in result.imag and result.imag.radius < 1e-59


def enclosure_on(budget, f, w, digits):
    """The enclosure, whether the budget suffices or not."""
    try:
        result = ps.enclose(f, w, digits=digits, max_evaluations=budget)
    except ps.ConvergenceError as error:
        result = error.result
        assert result.digits <= digits + 1
    else:
        assert result.digits >= digits
    assert result.evaluations <= budget and mpmath.isfinite(result.radius)
    return result


def fractions(low, high, denominator=10):
    return st.integers(low, high).map(lambda n: sp.Rational(n, denominator))


def number(value):
    return mpmath.mpf(value.p) / value.q


budgets = st.sampled_from([1, 30, 200, 1000, 10**6])
digit_counts = st.integers(1, 14)
centers = st.tuples(fractions(-10, 10), fractions(-10, 10))


@given(
    power=fractions(-5, 15),
    rim_power=fractions(-5, 15),
    logs=st.integers(0, 2),
    inner=st.sampled_from([0, 0, 3]).map(lambda n: sp.Rational(n, 10)),
    radius=fractions(5, 20),
    center=centers,
    waves=st.tuples(st.integers(-6, 6), st.integers(-6, 6)),
    budget=budgets,
    digits=digit_counts,
)
def test_radial_weights_never_miss(
    power, rim_power, logs, inner, radius, center, waves, budget, digits
):
    w = ps.r**power * (radius - ps.r) ** rim_power * sp.log(ps.r) ** logs
    weight = ps.Weight(w, radius=radius, center=center, inner_radius=inner)
    with mpmath.workdps(28):
        a, b, outer = number(power), number(rim_power), number(radius)

        def ring(t):  # r = R - t^2 keeps the distance to the rim exact
            s = abs(outer - t * t)
            wave = mpmath.besselj(0, mpmath.hypot(*waves) * s)
            return 2 * t ** (2 * b + 1) * s ** (a + 1) * mpmath.log(s or 1) ** logs * wave

        phase = mpmath.cos(waves[0] * number(center[0]) + waves[1] * number(center[1]))
        truth = 2 * mpmath.pi * phase * mpmath.quad(ring, [0, mpmath.sqrt(outer - number(inner))])
    assert truth in enclosure_on(budget, sp.cos(waves[0] * ps.x + waves[1] * ps.y), weight, digits)


PROFILES = {
    "Heaviside({0})": lambda s: s > 0,
    "|{0}|": abs,
    "sqrt(|{0}|)": lambda s: mpmath.sqrt(abs(s)),
    "log(|{0}|)": lambda s: mpmath.log(abs(s)),
    "Max(0, {0})^(4/3)": lambda s: max(0, s) ** (mpmath.mpf(4) / 3),
}


@given(
    profile=st.sampled_from(sorted(PROFILES)),
    normal=st.sampled_from([(5, 0), (0, -5), (3, 4), (-4, 3)]),
    offset=fractions(-9, 9),
    rate=st.integers(1, 4),
    budget=budgets,
    digits=digit_counts,
)
def test_weights_singular_along_a_line_never_miss(profile, normal, offset, rate, budget, digits):
    along, across = (
        f"(({normal[0]})*x + ({normal[1]})*y)/5",
        f"(({normal[1]})*x - ({normal[0]})*y)/5",
    )
    with mpmath.workdps(28):
        c = number(offset)

        def chord(d):
            half = mpmath.sqrt(abs(1 - (c + d) ** 2))
            return PROFILES[profile](d) * mpmath.exp(c + d) * 2 * mpmath.sinh(rate * half) / rate

        truth = mpmath.quad(chord, [-1 - c, 0, 1 - c])
    w = profile.format(f"{along} - ({offset})")
    assert truth in enclosure_on(budget, f"exp({along} + {rate} {across})", w, digits)


@given(
    pole=st.tuples(fractions(-6, 6), fractions(-6, 6)),
    power=fractions(-19, 15),
    budget=budgets,
    digits=digit_counts,
)
def test_weights_singular_at_a_point_never_miss(pole, power, budget, digits):
    with mpmath.workdps(28):
        a, b, p = number(pole[0]), number(pole[1]), number(power)

        def ray(angle):
            shift = a * mpmath.cos(angle) + b * mpmath.sin(angle)
            reach = mpmath.sqrt(shift**2 + 1 - a * a - b * b) - shift
            return reach ** (p + 2) * ((2 + a) / (p + 2) + reach * mpmath.cos(angle) / (p + 3))

        # The trapezoidal rule converges geometrically on a periodic function.
        truth = mpmath.fsum(ray(mpmath.pi * k / 80) for k in range(160)) * mpmath.pi / 80
    w = ((ps.x - pole[0]) ** 2 + (ps.y - pole[1]) ** 2) ** (power / 2)
    assert truth in enclosure_on(budget, "2 + x", w, digits)


@given(distance=fractions(0, 14), size=fractions(5, 9), budget=budgets, digits=digit_counts)
def test_overlap_of_two_discs_never_misses(distance, size, budget, digits):
    with mpmath.workdps(40):
        d, s = number(distance), number(size)
        if distance + size <= 1:
            truth = mpmath.pi * s * s
        else:
            angles = [
                mpmath.acos((d * d + p * p - q * q) / (2 * d * p)) for p, q in ((1, s), (s, 1))
            ]
            truth = angles[0] + s * s * angles[1] - d * mpmath.sin(angles[0])
    w = sp.Heaviside(size**2 - (ps.x - 3 * distance / 5) ** 2 - (ps.y - 4 * distance / 5) ** 2)
    assert truth in enclosure_on(budget, 1, w, digits)


def test_a_starved_budget_gives_a_wider_enclosure_that_shrinks_as_it_grows():
    case, radii = CASE_NAMED["kink-oscillating"], []
    for budget in (1, 1500, 3000, 5000):
        with pytest.raises(ps.ConvergenceError, match="max_evaluations") as caught:
            ps.enclose(case.f, case.weight, digits=30, max_evaluations=budget)
        assert case.truth in caught.value.result
        radii.append(caught.value.result.radius)
    assert radii == sorted(radii, reverse=True) and radii[0] < 10 and radii[-1] < 1e-12


@pytest.mark.parametrize("count", [0, 8])
def test_a_limit_on_subdivision_leaves_a_valid_enclosure(monkeypatch, count):
    monkeypatch.setattr(refinement, "MAX_RECTANGLES", count)
    with pytest.raises(ps.ConvergenceError, match="rectangles") as caught:
        ps.enclose(1, "exp(-r^sqrt(2))", digits=30)
    assert "sqrt(2) pi lowergamma(sqrt(2), 1)" in caught.value.result


@pytest.mark.parametrize(
    ("f", "reason"),
    [
        ("1/r^2", "not integrable"),
        ("1/(1 - r)", "not integrable"),
        ("1/(x - 1/3)", "not integrable"),
        ("1/((x - 0.3)^2 + y^2)", "not integrable"),
        ("sqrt(x)", "not a real number"),
        ("log(0.9999 - r)", "not a real number"),
        ("sqrt(sign(x))", "not a real number"),
        ("sqrt(x^3 + y^5 + 1/2)", "not a real number"),
        ("1/(x^3 + y^5 + 1/2)", "not integrable"),
        ("sqrt(-log(r))", "not a product of powers and logarithms"),
        ("Heaviside(sqrt(x + 2 I))", "complex"),
        ("besselj(x + 2, 3)", "branch cuts are not known"),
        ("betainc(2, 3, 0, r)", "cuts of betainc"),
        ("a x", "parameter a"),
    ],
)
def test_refusal_names_the_reason(f, reason):
    with pytest.raises(ps.InputError, match=reason):
        ps.enclose(f)


def test_bad_arguments():
    with pytest.raises(ps.InputTypeError, match="callable"):
        ps.enclose(lambda x, y: x)
    with pytest.raises(ps.InputTypeError, match="one integrand"):
        ps.enclose(["x", "y"])
    with pytest.raises(ps.InputError, match="parameter a"):
        ps.enclose(1, "(1 - r^2)^a")
    for options in ({"digits": 0}, {"digits": 2.5}, {"digits": None}, {"max_evaluations": 0}):
        with pytest.raises(ps.PolysymError, match=next(iter(options))):
            ps.enclose(1, **options)


def test_a_rounded_decimal_is_warned_of():
    with pytest.warns(ps.PrecisionWarning):
        ps.enclose(ps.x**2 / 3.0, digits=30)


def test_threads_and_mpmath_precision_do_not_interfere():
    results = {}

    def work(digits):
        results[digits] = ps.enclose("exp(x)", "1/sqrt(1 - r^2)", digits=digits)

    threads = [threading.Thread(target=work, args=(digits,)) for digits in (5, 25, 45)]
    before = mpmath.mp.prec
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert mpmath.mp.prec == before
    for digits in (5, 25, 45):
        assert_pins(results[digits], "2 pi sinh(1)", digits)
