"""Gauss–Jacobi rules against closed forms, Beta moments and mpmath's Jacobi polynomials."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import polysym as ps

NEAR_MINUS_ONE = Fraction(1, 10**40) - 1
HARD = [
    (1, 0, 0),
    (7, Fraction(-1, 3), Fraction(-2, 3)),
    (12, Fraction(-1, 2), Fraction(-1, 2)),
    (15, Fraction(-999999, 10**6), Fraction(-9999, 10**4)),
    (9, NEAR_MINUS_ONE, 2),
    (9, NEAR_MINUS_ONE, NEAR_MINUS_ONE),
    (200, 249, 169),
    (24, 90000, 9999),
    (5, 10**20, 10**20),
]


def true_pair(N, alpha, beta, near):
    """The node next to `near` and its weight, from the classical formulas on [-1, 1]."""
    a, b = mpmath.mpmathify(beta), mpmath.mpmathify(alpha)

    def slope(z):
        return (N + a + b + 1) / 2 * mpmath.jacobi(N - 1, a + 1, b + 1, z, zeroprec=2000)

    z = 2 * near - 1
    for _ in range(3):
        z -= mpmath.jacobi(N, a, b, z, zeroprec=2000) / slope(z)
    scale = mpmath.gammaprod([N + a + 1, N + b + 1], [N + a + b + 1, N + 1])
    return (1 + z) / 2, scale / ((1 - z * z) * slope(z) ** 2)


@pytest.mark.parametrize(("N", "alpha", "beta"), HARD, ids=lambda value: f"{float(value):g}")
def test_nodes_and_weights_are_right_in_relative_terms(N, alpha, beta):
    nodes, weights = ps.gauss_jacobi(N, alpha, beta, 60)
    assert len(nodes) == N
    assert all(nodes[1:] > nodes[:-1])
    with mpmath.workdps(200):
        for j in {0, N // 3, N - 1}:
            node, weight = true_pair(N, alpha, beta, nodes[j])
            assert abs(nodes[j] / node - 1) < 1e-60
            assert abs(weights[j] / weight - 1) < 1e-60


@pytest.mark.parametrize("N", [1, 2, 128, 129, 400, 401])
def test_chebyshev_rule_is_rounded_correctly_on_both_sides_of_each_switch(N):
    nodes, weights = ps.gauss_jacobi(N, -0.5, "-1/2")
    with mpmath.workdps(40):
        expected = [float(mpmath.sinpi(mpmath.mpf(2 * j + 1) / (4 * N)) ** 2) for j in range(N)]
        assert nodes.tolist() == expected
        assert weights.tolist() == [float(mpmath.pi / N)] * N


def test_a_thousand_digits():
    nodes, weights = ps.gauss_jacobi(3, 0, 0, digits=1000)
    with mpmath.workdps(1020):
        assert mpmath.log10(abs(nodes[0] - (1 - mpmath.sqrt("0.6")) / 2)) < -1001
        assert mpmath.log10(abs(weights[0] - mpmath.mpf(5) / 18)) < -1001


exponents = st.fractions(Fraction(-999, 1000), 300, max_denominator=1000)


@given(st.integers(1, 12), exponents, exponents)
def test_moments_hold_up_to_degree_2N_minus_1_and_no_further(N, alpha, beta):
    nodes, weights = ps.gauss_jacobi(N, alpha, beta, 80)
    with mpmath.workdps(100):
        errors = [
            weights @ nodes**n / mpmath.beta(alpha + n + 1, beta + 1) - 1 for n in range(2 * N + 1)
        ]
    assert max(map(abs, errors[:-1])) < 1e-79
    assert errors[-1] < -1e-70


def test_tiny_float_weights_keep_their_digits():
    nodes, weights = ps.gauss_jacobi(200, 249, 169)
    assert nodes.dtype == weights.dtype == np.float64
    with mpmath.workdps(60):
        assert weights[0] == float(true_pair(200, 249, 169, mpmath.mpf(nodes[0]))[1])


def test_what_float64_cannot_hold_is_reported():
    with pytest.warns(ps.PrecisionWarning, match="underflow"):
        nodes, weights = ps.gauss_jacobi(24, 90000, 9999)
    assert nodes.tolist() == [float(node) for node in ps.gauss_jacobi(24, 90000, 9999, 30)[0]]
    assert not weights.any()
    with pytest.raises(ps.InputError, match="overflows"):
        ps.gauss_jacobi(1, 0, "-1 + 10^-400")


def test_a_rounded_exponent_warns_at_high_precision():
    with pytest.warns(ps.PrecisionWarning):
        ps.gauss_jacobi(2, 1 / 3, 0, 30)


def test_mpmath_precision_is_neither_read_nor_changed():
    with mpmath.workdps(5):
        weights = ps.gauss_jacobi(2, 3, 0, 41)[1]
        assert mpmath.mp.dps == 5
    with mpmath.workdps(50):
        assert abs(4 * sum(weights) - 1) < 1e-41


def test_changing_a_result_does_not_change_the_next():
    ps.gauss_jacobi(1, 0, 0, 20)[0][0] = 7
    assert ps.gauss_jacobi(1, 0, 0, 20)[0][0] == 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 0, 0), "at least 1"),
        ((2.5, 0, 0), "whole number"),
        ((10**9, 0, 0), "at most"),
        ((5, "10^400", 0), "exponent must be at most"),
        ((3, -1, 0), "alpha must be greater than -1"),
        ((3, 0, "-3/2"), "beta must be greater than -1"),
        ((3, "a", 0), "must be a number"),
        ((3, 1j, 0), "real"),
        ((3, float("nan"), 0), "alpha"),
        ((3, 0, 0, 0), "digits"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.gauss_jacobi(*arguments)


# Where long double is only double, a weight inherits the rounding of its node, times the exponent.
def float_error(alpha, beta):
    return 2.0**-53 + 16 * float(np.finfo(np.longdouble).eps * (2 + abs(alpha) + abs(beta)))


@pytest.mark.parametrize(
    ("N", "alpha", "beta"),
    [
        (96, 12, 12),
        (97, NEAR_MINUS_ONE, 8),
        (300, Fraction(75, 2), Fraction(-1, 3)),
        (1001, 2, 40),
        (2048, Fraction(-9, 10), 0),
    ],
    ids=lambda value: f"{float(value):g}",
)
def test_large_float_rules_are_right_to_the_last_bit(N, alpha, beta):
    nodes, weights = ps.gauss_jacobi(N, alpha, beta)
    assert len(nodes) == N
    assert (np.diff(nodes) > 0).all()
    with mpmath.workdps(100):
        for j in [0, 10, 11, 12, 15, 16, 31, 32, N // 2, N - 16, N - 12, N - 1]:
            node, weight = true_pair(N, alpha, beta, mpmath.mpf(nodes[j]))
            assert abs(nodes[j] / node - 1) < float_error(0, 0)
            assert abs(weights[j] / weight - 1) < float_error(alpha, beta)


def test_the_moments_of_a_very_large_float_rule():
    nodes, weights = ps.gauss_jacobi(65_536, -0.9, 2.5)
    for n in (0, 1, 7, 100):
        moment = mpmath.beta(n + 0.1, 3.5)
        assert weights @ nodes**n == pytest.approx(float(moment), rel=1e-14, abs=0)


def test_sizes_that_would_take_hours_are_refused():
    for arguments in [(20_000, 0, 0, 20), (20_000, 1000, 0)]:
        with pytest.raises(ps.InputError, match="at most 10,000 with digits, or with an exponent"):
            ps.gauss_jacobi(*arguments)
