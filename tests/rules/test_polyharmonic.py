"""The polyharmonic cubature: its exactness space, its nodes and its limits."""

import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mpf, pi

import polysym as ps


def against_kink(s, k):
    """The integral of r^(2s+k) cos(kφ) |y|."""
    return 0 if k % 2 else mpf(-4) / ((k * k - 1) * (2 * s + k + 3))


def against_pole(s, k):
    """The same with (1 + x)/r."""
    return [2 * pi / (2 * s + 1), pi / (2 * s + 3), 0][min(k, 2)]


def error(rule, s, k, integral):
    value = rule(f"r^{2 * s + k}*cos({k}*phi)")
    with mpmath.workdps(70):
        return abs(value - integral(s, k))


@pytest.mark.parametrize(("digits", "tolerance"), [(None, 5e-15), (50, 1e-49)])
class TestExactness:
    def test_it_holds_on_the_corrected_space(self, digits, tolerance):
        N, M, K = 3, 12, 4
        rule = ps.polyharmonic_rule("|y|", N, M, K, digits)
        for k in (k for k in range(M - K) if k <= K or k % 2):
            assert abs(rule(f"r^{2 + k}*sin({k}*phi)")) < tolerance
            for s in range(2 * N):
                assert error(rule, s, k, against_kink) < tolerance

    def test_zero_modes_beyond_K_are_exact(self, digits, tolerance):
        rule = ps.polyharmonic_rule("(1 + x)/r", 2, 7, 1, digits)
        assert all(error(rule, s, k, against_pole) < tolerance for s in range(4) for k in range(6))

    def test_it_fails_just_outside(self, digits, tolerance):
        rule = ps.polyharmonic_rule("|y|", 3, 12, 4, digits)
        assert all(error(rule, 6, k, against_kink) > 1e-7 for k in (0, 2, 4))  # s = 2N
        rule = ps.polyharmonic_rule("(1 + x)/r", 2, 7, 1, digits)
        assert error(rule, 0, 6, against_pole) > 0.1  # k = M - K

    def test_a_mode_beyond_K_is_lost_against_the_printed_theorem(self, digits, tolerance):
        rule = ps.polyharmonic_rule("|y|", 5, 25, 2, digits)
        assert abs(rule("x^4 - 6*x^2*y^2 + y^4")) < tolerance
        assert error(rule, 0, 4, against_kink) == pytest.approx(4 / 105)


harmonics = st.tuples(
    st.integers(-9, 9), st.integers(-1, 3), st.integers(0, 3), st.sampled_from(["cos", "sin"])
)


@given(st.lists(harmonics, min_size=1, max_size=4), st.integers(1, 4), st.data())
def test_random_trigonometric_weights_are_exact(terms, N, data):
    w = " + ".join(f"({c})*r^({a})*{wave}({k}*phi)" for c, a, k, wave in terms)
    _, _, k, wave = data.draw(st.sampled_from(terms))
    s = data.draw(st.integers(0, 2 * N - 1))
    turn = np.pi if k else 2 * np.pi * (wave == "cos")
    expected = sum(turn * c / (a + 2 * s + k + 2) for c, a, *rest in terms if rest == [k, wave])
    rule = ps.polyharmonic_rule(w, N, k + 4, 3)
    assert rule(f"r^{2 * s + k}*{wave}({k}*phi)") == pytest.approx(expected, abs=1e-12)


def test_the_weight_one_gives_the_peirce_rule():
    ours, peirce = ps.polyharmonic_rule(1, 4, 7, 5), ps.peirce_rule(4, 7)
    assert np.array_equal(ours.nodes, peirce.nodes)
    assert ours.weights == pytest.approx(peirce.weights, rel=3e-16)


@pytest.mark.parametrize("digits", [None, 25])
@pytest.mark.parametrize(
    ("w", "M", "count"),
    [
        ("x", 8, 3 * 6),  # the cosine vanishes at two angles
        ("x + y", 8, 3 * 6),  # two modes on the same circles, which cancel at two angles
        ("(x - y)*log(r)", 8, 3 * 6),
        ("1 + cos(phi)/r", 4, 3 * 4),  # modes 0 and 1 have the same measure
        ("x*y", 4, 0),
        ("0", 5, 0),
    ],
)
def test_repeated_nodes_are_merged_and_zero_weights_dropped(w, M, count, digits):
    rule = ps.polyharmonic_rule(w, 3, M, 10**9, digits)
    assert len(rule) == len(set(zip(*rule.nodes, strict=True))) == count
    assert all(rule.weights != 0)
    assert count or rule("1 + x") == 0


@pytest.mark.parametrize(("digits", "tolerance"), [(None, 1e-15), (30, 1e-30)])
def test_a_complex_weight_works_by_linearity(digits, tolerance):
    value = ps.polyharmonic_rule("exp(I*phi)", 2, 5, 1, digits)("x + 2*y")
    with mpmath.workdps(40):
        assert abs(value - pi * (1 + 2j) / 3) < tolerance


def test_a_weight_with_no_closed_form():
    # The sum of (xy)^j/j! against xy, term by term.
    terms = (
        2 * mpmath.beta(j / 2 + 1, j / 2 + 1) / (mpmath.fac(j) * (2 * j + 4))
        for j in range(1, 20, 2)
    )
    rule = ps.polyharmonic_rule("exp(x*y) + cos(x^3)", 2, 9, 4)
    assert rule("x*y") == pytest.approx(float(sum(terms)), rel=1e-14)


def over_chords(g):
    """The integral over the disc of a function of x alone."""
    return mpmath.quad(lambda a: 2 * g(mpmath.cos(a)) * mpmath.sin(a) ** 2, [0, pi / 2, pi])


def test_a_narrow_peak_on_a_weight_with_no_closed_form_is_seen():
    weight = ps.Weight("exp(x^3)*(1 + 10^12*exp(-10^12*r^2))")
    assert not weight.mode(0, 1).is_closed
    expected = pi + over_chords(lambda x: mpmath.exp(x**3))
    assert ps.polyharmonic_rule(weight, 1, 1, 0)(1) == pytest.approx(float(expected), rel=1e-15)


def test_modes_with_no_closed_form_may_change_sign():
    weight = ps.Weight("cos(9*x^3)")
    assert not weight.mode(2, 1).is_closed
    rule = ps.polyharmonic_rule(weight, 2, 9, 4, 20)
    assert len(rule) > 3 * 2 * 9
    with mpmath.workdps(30):
        assert abs(rule("x^4") - over_chords(lambda x: x**4 * mpmath.cos(9 * x**3))) < 1e-20


def test_nodes_keep_out_of_the_hole_of_a_moved_annulus():
    weight = ps.Weight("x", radius=2, center=(5, -1), inner_radius=1.5)
    rule = ps.polyharmonic_rule(weight, 3, 5, 1)
    assert all(np.hypot(*rule.offsets) > 1.5)
    assert rule("x") == pytest.approx(np.pi * (25 * 1.75 + (16 - 1.5**4) / 4), rel=1e-14)
    assert pickle.loads(pickle.dumps(rule)) == rule


@pytest.mark.parametrize("radius", ["1e-200", "1e200"])
def test_weights_beyond_float64_are_refused_and_work_with_digits(radius):
    weight = ps.Weight(1, radius=radius)
    with pytest.raises(ps.InputError, match="pass digits"):
        ps.polyharmonic_rule(weight, 2, 3, 0)
    assert abs(ps.polyharmonic_rule(weight, 2, 3, 0, 20)(1) / (pi * mpf(radius) ** 2) - 1) < 1e-15


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1, 0, 3, 0), "N must be at least 1"),
        ((1, 3, 0, 0), "M must be at least 1"),
        ((1, 3, 3, -1), "K must be at least 0"),
        ((1, 3.0, 3, 1), "whole number"),
        (("a*x", 3, 3, 1), "parameter a"),
        (("1/r^2", 3, 3, 1), "integrable"),
        ((1, 10, 10**9, 0), "memory limit"),
        (("|y|", 100, 1000, 1000), "memory limit"),
        (("|y|", 10, 1000, 100, 100), "memory limit"),
        (("|y|", 1, 1, 10**5), "at most 2,000"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.polyharmonic_rule(*arguments)


@pytest.mark.parametrize("study", [ps.error_budget, ps.check_theorems, ps.convergence_study])
def test_a_huge_order_is_refused_before_any_work(study):
    with pytest.raises(ps.InputError, match=r"infinitely many modes.*at most 2,000"):
        study("x", "exp(x)", 2, 3, 10**9)
