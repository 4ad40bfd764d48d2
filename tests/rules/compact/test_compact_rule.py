"""Compact rules against moments in closed form."""

import functools
import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import polysym as ps
from polysym import plot
from polysym.rules.compact import limits, search
from polysym.rules.compact import rule as compact

compact_rule = functools.cache(ps.compact_rule)


def quadrant(i, j, power=0, inner=0):
    """The integral of x^i y^j r^power over a quarter of the annulus."""
    n, half = i + j + power + 2, mpmath.mpf(1) / 2
    return mpmath.beta((i + 1) * half, (j + 1) * half) / 2 * (1 - mpmath.mpf(inner) ** n) / n


def disc(i, j, **radial):
    return 4 * quadrant(i, j, **radial) * (i % 2 == j % 2 == 0)


def triangle(i, j):
    """Dirichlet's integral over x, y > 0, x + y < 1."""
    return mpmath.fac(i) * mpmath.fac(j) / mpmath.fac(i + j + 2)


def gaussian(i, j):
    """Against exp(-100 r²), whose mass beyond the rim is nothing in float64."""
    return disc(i, j) * mpmath.gamma((i + j) / 2 + 2) / 10 ** (i + j + 2)


# For each weight: its moments, and a function that is positive strictly inside its support.
CASES = {
    "1": (disc, lambda x, y: 1),
    "|y|": (lambda i, j: 4 * quadrant(i, j + 1) * (i % 2 == j % 2 == 0), lambda x, y: abs(y)),
    "(1 + x)/r": (lambda i, j: disc(i, j, power=-1) + disc(i + 1, j, power=-1), np.hypot),
    "r > 255/256": (
        functools.partial(disc, inner=255 / 256),
        lambda x, y: np.hypot(x, y) - 255 / 256,
    ),
    "x > 0 and y > 0": (quadrant, np.minimum),
    "x y > 0": (lambda i, j: 2 * quadrant(i, j) * ((i + j) % 2 == 0), np.multiply),
    "x > 0 and y > 0 and x + y < 1": (triangle, lambda x, y: np.min([x, y, 1 - x - y], axis=0)),
    "exp(-100 r^2)": (gaussian, lambda x, y: 1),
}


def worst_error(rule, moment, degrees):
    """The largest error in a monomial, relative to the size of the rule's sum for r^n."""
    with mpmath.workdps((rule.digits or 15) + 10):
        (x, y), weights = rule.nodes, rule.weights
        return max(
            abs(weights @ (x**i * y ** (n - i)) - moment(i, n - i))
            / (abs(weights) @ (x * x + y * y) ** (n / 2))
            for n in degrees
            for i in range(n + 1)
        )


def assert_is_compact(rule, degree):
    assert len(rule) <= 1.2 * (degree + 1) * (degree + 2) / 6 + 1
    assert (rule.weights > 0).all()
    assert (np.hypot(*rule.offsets.astype(float)) < float(rule.domain.radius)).all()


@pytest.mark.parametrize("degree", [1, 7])
@pytest.mark.parametrize("w", CASES)
def test_it_is_exact_to_its_degree_and_no_further(w, degree):
    rule, (moment, depth) = compact_rule(w, degree), CASES[w]
    assert_is_compact(rule, degree)
    assert np.all(depth(*rule.nodes) > 0)
    assert worst_error(rule, moment, range(degree + 1)) < 1e-13
    assert worst_error(rule, moment, [degree + 1]) > 1e-9


@pytest.mark.parametrize(
    ("degree", "published"), [(3, 4), (5, 7), (7, 12), (9, 19), (13, 36), (15, 44), (17, 55)]
)
def test_the_published_counts_for_the_weight_one(degree, published):
    rule = compact_rule("1", degree)
    assert_is_compact(rule, degree)
    assert len(rule) <= published
    assert worst_error(rule, disc, range(degree + 1)) < 1e-13


@settings(max_examples=2)
@given(st.integers(1, 9), st.integers(1, 9), st.integers(-5, 5), st.integers(-9, 9))
def test_any_ellipse_has_the_symmetry_of_a_disc(a, b, shear, shift):
    u, v = f"(x - ({shift}))/{a}", f"(y - ({shear}) (x - ({shift}))/{a})/{b}"
    rule = ps.compact_rule(ps.Weight(f"({u})^2 + ({v})^2 < 1", radius=25), 15)
    assert len(rule) == 44
    assert rule(f"({u})^8 ({v})^6") == pytest.approx(a * b * float(disc(8, 6)), rel=1e-11)


@pytest.mark.parametrize(("w", "degree"), [("1", 17), ("(1 + x)/r", 7), ("x > 0 and y > 0", 3)])
def test_digits(w, degree):
    rule = ps.compact_rule(w, degree, digits=40)
    assert_is_compact(rule, degree)
    assert worst_error(rule, CASES[w][0], range(degree + 1)) < 1e-40


def test_a_symmetry_that_only_float64_sees_is_given_up():
    rule = ps.compact_rule("1 + x^3/10^20", 3, digits=40)
    assert worst_error(rule, lambda i, j: disc(i, j) + disc(i + 3, j) / 10**20, range(4)) < 1e-40


@pytest.mark.parametrize(("digits", "tolerance"), [(None, 1e-13), (30, 1e-30)])
def test_a_change_of_sign_gives_the_difference_of_two_rules(digits, tolerance):
    rule = ps.compact_rule("r^2 - 1/4", 5, digits)
    x, y = rule.nodes
    assert len(rule) <= 18
    assert (rule.weights * (x * x + y * y - 0.25) > 0).all()
    assert float(rule.weights[rule.weights < 0].sum()) == pytest.approx(-math.pi / 32, rel=1e-12)
    assert (
        worst_error(rule, lambda i, j: disc(i, j, power=2) - disc(i, j) / 4, range(6)) < tolerance
    )


def test_an_annulus_far_from_the_origin():
    rule = ps.compact_rule(ps.Weight(1, radius=2, inner_radius=1, center=(1000, -5)), 7)
    assert_is_compact(rule, 7)
    assert (np.hypot(*rule.offsets) > 1).all()
    assert rule("r^6") == pytest.approx(math.pi * 255 / 4, rel=1e-13)


def test_past_the_last_degree_of_elimination_there_is_a_node_for_each_moment(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ELIMINATION_DEGREE", 8)
    rule = ps.compact_rule("|y|", 9)
    assert 30 < len(rule) <= 55 and (rule.weights > 0).all()
    assert worst_error(rule, CASES["|y|"][0], range(10)) < 1e-13


def test_a_rule_that_misses_the_moments_is_not_returned(monkeypatch):
    def spoilt(*arguments, seed):
        basis, orbits = search.fewest_nodes(*arguments, seed)
        return basis, orbits._replace(points=orbits.points * (1 + 1e-10))

    monkeypatch.setattr(compact, "fewest_nodes", spoilt)
    with pytest.raises(ps.ConvergenceError, match="moments"):
        ps.compact_rule(1, 3)


def test_it_is_an_ordinary_rule_and_always_the_same(tmp_path):
    rule = compact_rule("|y|", 7)
    assert rule == ps.compact_rule("|y|", 7)
    rule.save(tmp_path / "rule.json")
    assert ps.load_rule(tmp_path / "rule.json") == rule
    assert rule.over("x", [(3, 0)], 2) == pytest.approx([16])
    assert plot.nodes(rule, ax=Figure().subplots()).get_title() == "compact rule, 12 nodes"
    lines = plot.convergence("exp(x)", "|y|", [rule], ax=Figure().subplots()).lines
    assert lines[0].get_xdata().tolist() == [12]


def test_a_weight_that_is_zero_has_no_nodes():
    assert len(ps.compact_rule("r > 2", 3)) == 0


@pytest.mark.parametrize(
    ("w", "degree", "cause"),
    [("exp(i x)", 3, "grid_rule"), (1, 61, "at most 60"), (1, -1, "at least 0"), ("a r", 3, "a")],
)
def test_refusals(w, degree, cause):
    with pytest.raises(ps.InputError, match=cause):
        ps.compact_rule(w, degree)


def test_a_callable_times_a_formula():
    rule = ps.compact_rule(ps.Weight(lambda x, y: 1 + x) * "1/r", 7)
    assert_is_compact(rule, 7)
    assert worst_error(rule, CASES["(1 + x)/r"][0], range(8)) < 1e-13
    with pytest.raises(ps.InputTypeError, match="formula"):
        ps.compact_rule(lambda x, y: 1 + x, 3, digits=20)


def test_an_image_with_one_bright_quadrant():
    rule = ps.compact_rule(ps.Image([[0, 0], [0, 1]], extent=(-1, 1, -1, 1)), 7)
    assert_is_compact(rule, 7)
    assert (rule.nodes > 0).all()
    assert worst_error(rule, quadrant, range(8)) < 1e-13


def test_a_callable_with_a_sliver_of_the_other_sign():
    rule = ps.compact_rule(lambda x, y: x + 63 / 64, 7)
    assert (rule.weights < 0).any() and (rule.weights * (rule.nodes[0] + 63 / 64) > 0).all()
    assert worst_error(rule, lambda i, j: disc(i + 1, j) + disc(i, j) * 63 / 64, range(8)) < 1e-13
