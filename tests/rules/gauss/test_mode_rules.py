"""Gauss rules of modes, against moments in closed form or from mpmath's integrator."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import beta, gammainc, hyp1f1, hyper, mpf, pi, sqrt

import polysym as ps
from polysym.core.precision import working_bits
from polysym.rules.gauss.mode_rules import definite_parts


def power(low, high):
    return lambda m: (mpf(high) ** (m + 1) - mpf(low) ** (m + 1)) / (m + 1)


def jacobi(b):
    return lambda m: beta(mpf(m + 1) / 2, mpf(b) + 1) / 2


def cosine(a):
    return lambda m: hyp1f1(m + 1, m + 2, 1j * a).real / (m + 1)


def normal(center, variance):
    """The moments of a Gaussian that is nothing at the ends of the interval."""

    def moment(m):
        c, v = mpf(center), mpf(variance)
        terms = (
            mpmath.binomial(m, j) * c ** (m - j) * v ** (j // 2) * mpmath.fac2(j - 1)
            for j in range(0, m + 1, 2)
        )
        return sqrt(2 * pi * v) * sum(terms)

    return moment


def interior_pole(m):
    b = mpf("0.1")
    return (beta(m + 1, b) + hyper([-m, b], [b + 1], -1) / b) / 2 ** (m + b)


# A radial weight, N, the number of definite parts, and the integral of r^m w over 0 < r < 1.
RADIAL = [
    ("-log(r)", 100, 1, lambda m: mpf(m + 1) ** -2),
    ("(1 - r)^(1/2)", 12, 1, lambda m: beta(m + 1, 1.5)),
    (
        "r^(-1.99)*exp(r)",
        6,
        1,
        lambda m: hyp1f1(m - mpf("0.99"), m + mpf("0.01"), 1) / (m - mpf("0.99")),
    ),
    ("|r - 1/2|^(-0.9)", 8, 1, interior_pole),
    ("exp(-10^6*r^2)", 20, 1, lambda m: gammainc(mpf(m + 1) / 2, 0, 10**6) / (2 * 1000 ** (m + 1))),
    ("exp(-10^12*(r - 0.3)^2/2)", 8, 1, normal("0.3", "1e-12")),
    (
        "1 + 10^6*exp(-10^12*(r - 0.3)^2/2)",
        8,
        1,
        lambda m: power(0, 1)(m) + 10**6 * normal("0.3", "1e-12")(m),
    ),
    ("1 + 2*Heaviside(r - 0.7)", 10, 1, lambda m: power(0, 1)(m) + 2 * power("0.7", 1)(m)),
    ("1 + (1 - r^2)^(-0.99999)", 30, 1, lambda m: jacobi(0)(m) + jacobi("-0.99999")(m)),
    ("-3*(1 - r^2)^(5/2)", 9, 1, lambda m: -3 * jacobi(2.5)(m)),
    ("cos(8*r)", 16, 2, cosine(8)),
    ("cos(100*r)", 5, 2, cosine(100)),
    ("sin(log(r))", 5, 2, lambda m: -1 / mpf((m + 1) ** 2 + 1)),
    ("(r - 1/2)*log(r)", 5, 2, lambda m: mpf(m + 1) ** -2 / 2 - mpf(m + 2) ** -2),
    ("r - 9999/10000", 6, 2, lambda m: 1 / mpf(m + 2) - mpf("0.9999") / (m + 1)),
    (
        "6*r^4 - 6*r^2 + 1",
        20,
        2,
        lambda m: sum(mpf(c) / (m + j) for c, j in [(6, 5), (-6, 3), (1, 1)]),
    ),
    (
        "sqrt(1 - r^2) - 0.3/sqrt(1 - r^2)",
        100,
        2,
        lambda m: jacobi(0.5)(m) - mpf("0.3") * jacobi(-0.5)(m),
    ),
    ("exp(8*I*r)", 4, 4, lambda m: hyp1f1(m + 1, m + 2, 8j) / (m + 1)),
    ("(1 + 2*I)*r", 4, 1, lambda m: (1 + 2j) / mpf(m + 2)),
]


def assert_moments(rule, N, moment, digits):
    """A float64 node is rounded, which costs t^n up to n half-ulps."""
    with mpmath.workdps(60):
        nodes, weights = (np.array([mpmath.mpmathify(v) for v in part.tolist()]) for part in rule)
        for n in range(2 * N):
            tolerance = 10.0**-digits if digits else (n + 2) * 2.0**-53
            assert abs(weights.sum() - moment(n)) <= tolerance * abs(weights).sum(), n
            weights = weights * nodes


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize(("w", "N", "parts", "moment"), RADIAL, ids=[case[0] for case in RADIAL])
def test_moments_of_radial_weights(w, N, parts, moment, digits):
    nodes, _ = rule = ps.gauss_rule(ps.Weight(w).mode(0, 1), N, digits)
    assert len(nodes) == parts * N
    assert all(np.diff([0, *nodes, 1]) > 0)
    assert_moments(rule, N, lambda n: sqrt(2 * pi) * moment(2 * n + 1), digits)


def test_every_node_and_weight_of_a_sampled_mode_is_right():
    # In ρ this is a Laguerre measure, cut off where it is below 10^-4000.
    nodes, weights = ps.gauss_rule(ps.Weight("exp(-10^4*r^2)").mode(0, 1), 25, 40)
    with mpmath.workdps(90):
        zeros, masses = mpmath.gauss_quadrature(25, "laguerre")
        for node, weight, zero, mass in zip(nodes, weights, zeros, masses, strict=True):
            assert abs(node * 10**4 / zero - 1) < 1e-40
            assert abs(weight * 10**4 / (mass * sqrt(pi / 2)) - 1) < 1e-40


@pytest.mark.parametrize("w", ["log(2*r)", "r^2 - 1/4"])
def test_the_parts_of_a_mode_are_its_positive_and_negative_parts(w):
    nodes, weights = ps.gauss_rule(ps.Weight(w).mode(0, 1), 4, 30)
    profile = (lambda r: mpmath.log(2 * r)) if "log" in w else (lambda r: r * r - 0.25)
    for chosen, ends in [(weights < 0, [0, 0.5]), (weights > 0, [0.5, 1])]:

        def moment(n, ends=ends):
            return sqrt(2 * pi) * mpmath.quad(lambda r: profile(r) * r ** (2 * n + 1), ends)

        assert_moments((nodes[chosen], weights[chosen]), 4, moment, 30)


def test_a_mode_far_below_the_weight_keeps_its_digits():
    def moment(n):  # the series of 2√π I_40(r), term by term
        terms = (
            1 / (2 ** (2 * j + 40) * mpmath.fac(j) * mpmath.fac(j + 40) * (2 * j + 2 * n + 82))
            for j in range(30)
        )
        return 2 * sqrt(pi) * sum(terms)

    assert_moments(ps.gauss_rule(ps.Weight("exp(x)").mode(40, 1), 6, 30), 6, moment, 30)


def test_a_mode_with_no_closed_form():
    mode = ps.Weight("exp(x*y^2)").mode(13, 1)
    assert not mode.is_closed

    def moment(n):
        # (x y²)^j = r^3j cos^j sin^2j, whose harmonic 13 is summed exactly on 256 angles.
        total = 0
        for j in range(5, 31, 2):
            harmonic = sum(c13 * (c * (1 - c * c)) ** j for c, c13 in cosines) / 128
            total += harmonic * sqrt(pi) / (mpmath.fac(j) * (3 * j + 2 * n + 15))
        return total

    with mpmath.workdps(60):
        cosines = [[mpmath.cospi(mpf(k * s) / 128) for k in (1, 13)] for s in range(256)]
    assert_moments(ps.gauss_rule(mode, 2), 2, moment, None)


def test_a_sine_mode_that_changes_sign_often():
    def moment(n):  # the arc of y > 1/2 gives 2 sin(15 acos(1/2r))/15, turned by a quarter
        def integrand(a):
            r = 1 / (2 * mpmath.cos(a))
            return mpmath.sin(15 * a) * r ** (17 + 2 * n) * mpmath.tan(a)

        return -2 * mpmath.quad(integrand, [0, pi / 3], method="gauss-legendre") / (15 * sqrt(pi))

    assert_moments(ps.gauss_rule(ps.Weight("Heaviside(y - 1/2)").mode(15, 2), 3, 25), 3, moment, 25)


@pytest.mark.parametrize("N", [1, 4, 5])
def test_no_node_falls_in_a_gap_of_the_support(N):
    rule = ps.gauss_rule(ps.Weight("Heaviside(1/2 - r) + Heaviside(r - 0.9)").mode(0, 1), N)
    assert all((rule[0] < 0.25) | (rule[0] > 0.81))
    assert len(rule[0]) in (N, 2 * N)
    moments = power(0, 0.5), power("0.9", 1)
    assert_moments(rule, N, lambda n: sqrt(2 * pi) * sum(m(2 * n + 1) for m in moments), None)


@pytest.mark.parametrize(("inner", "outer"), [("0.999999", "1"), ("0", "1e-40"), ("2e30", "3e30")])
def test_annuli_and_radii_of_any_size(inner, outer):
    rule = ps.gauss_rule(ps.Weight("-y", radius=outer, inner_radius=inner).mode(1, 2), 6, 30)
    assert float(inner) ** 2 < rule[0][0] < rule[0][-1] < float(outer) ** 2
    assert_moments(rule, 6, lambda n: -sqrt(pi) * power(inner, outer)(2 * n + 3), 30)


terms = st.tuples(
    st.integers(-5, 5).filter(bool),
    st.fractions(-1.5, 4, max_denominator=4),
    st.sampled_from([0, Fraction(1, 5), Fraction(1, 2), Fraction(7, 8)]),
)


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(terms, min_size=1, max_size=3), st.integers(1, 8), st.integers(1, 4))
def test_moments_of_random_piecewise_powers(terms, N, k):
    radial = " + ".join(f"({c})*r^({a})*Heaviside(r - {start})" for c, a, start in terms)
    rule = ps.gauss_rule(ps.Weight(f"({radial})*sin({k}*phi)").mode(k, 2), N, 20)
    assert all(rule[0] > float(min(start for _, _, start in terms)) ** 2)

    def moment(n):
        exact = mpmath.mpmathify
        integrals = (c * power(exact(s), 1)(exact(a) + k + 2 * n + 1) for c, a, s in terms)
        return sqrt(pi) * sum(integrals)

    assert_moments(rule, N, moment, 20)


def test_kappa_is_that_of_the_legendre_polynomials():
    for w, inner in [(1, 0), (-1, 1)]:  # by the Jacobi form, and by samples
        ((part,),) = definite_parts([ps.Weight(w, radius=2, inner_radius=inner).mode(0, 1)], 3, 80)
        expected = np.sqrt(np.pi / 2) * (4 - inner) ** 7 / (7 * 20**2)
        with working_bits(80):
            assert (part.factor, float(part.norm_squared)) == (w, pytest.approx(expected, 1e-14))


def test_a_zero_mode_has_no_nodes():
    assert [len(part) for part in ps.gauss_rule(ps.Weight("|y|").mode(1, 1), 5)] == [0, 0]


def test_threads_at_different_precisions_share_a_weight():
    mode = ps.Weight("log(r)^2").mode(0, 1)
    with ThreadPoolExecutor(3) as pool:
        rules = list(pool.map(lambda digits: ps.gauss_rule(mode, 4, digits), [None, 20, 45] * 2))
    for rule, digits in zip(rules, [None, 20, 45] * 2, strict=True):
        assert_moments(rule, 4, lambda n: sqrt(2 * pi) * 2 / mpf(2 * n + 2) ** 3, digits)


def test_bad_input():
    with pytest.raises(ps.InputTypeError, match="takes a mode"):
        ps.gauss_rule(ps.Weight(1), 3)
    with pytest.raises(ps.InputError, match="parameter a"):
        ps.gauss_rule(ps.Weight("(1 - r^2)^a").mode(0, 1), 3)
    with pytest.raises(ps.InputError, match="at most 500"):
        ps.gauss_rule(ps.Weight("log(r)").mode(0, 1), 501)
    with pytest.raises(ps.InputError, match="at least 1"):
        ps.gauss_rule(ps.Weight(1).mode(0, 1), 0)
