"""The hybrid rule, against its definition and its order of convergence."""

import numpy as np
import pytest
from references import CASE_NAMED
from scipy.interpolate import CubicSpline

import polysym as ps


def test_it_is_the_polyharmonic_cubature_of_the_spline():
    def f(x, y):
        return np.exp(2 * x - y)

    knots = np.array([0, 0.1, 0.35, 0.5, 0.8, 1])

    def spline(x, y):
        radius, angle = np.hypot(x, y), np.arctan2(y, x)
        rays = CubicSpline(knots, f(np.outer(knots, np.cos(angle)), np.outer(knots, np.sin(angle))))
        return np.diagonal(rays(radius))

    rule = ps.hybrid_rule("|y| + x/r", 4, 9, 4, knots)
    assert len(rule) == 1 + 5 * 9  # the centre is one node
    assert rule(f) == pytest.approx(ps.polyharmonic_rule("|y| + x/r", 4, 9, 4)(spline), rel=1e-14)


@pytest.mark.parametrize(("N", "K"), [(3, 0), (12, 10)])
def test_the_samples_do_not_depend_on_N_or_K(N, K):
    rule = ps.hybrid_rule("|y|", N, 11, K, 8)
    assert len(rule) == 8 * 11
    assert np.unique(np.hypot(*rule.nodes).round(12)).tolist() == [(m + 0.5) / 8 for m in range(8)]


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_order_of_convergence(degree):
    case = CASE_NAMED["flat-punch"]
    coarse, fine = (
        case.error_of(ps.hybrid_rule(case.weight, 60, 21, 0, knots, degree=degree)(case.f))
        for knots in (15, 30)
    )
    assert np.log2(float(coarse / fine)) > degree + 0.4


@pytest.mark.parametrize("knots", [1, 2, 3, 4, 9])
def test_few_knots_lower_the_degree(knots):
    power = min(knots - 1, 3)
    weight = ps.Weight("2*I", radius=3, center=(1, 1), inner_radius=2)
    rule = ps.hybrid_rule(weight, 12, 3, 0, knots)
    expected = 4j * np.pi * (3 ** (power + 2) - 2 ** (power + 2)) / (power + 2)
    assert rule(f"r^{power}") == pytest.approx(expected, rel=1e-13)
    assert all(np.hypot(*rule.offsets) > 2)


def test_a_zero_weight_has_no_nodes():
    assert len(ps.hybrid_rule(0, 3, 5, 2, 6)) == 0


@pytest.mark.parametrize(
    ("knots", "message"),
    [
        (0, "at least 1"),
        (2.5, "whole number"),
        (None, "list of radii"),
        ([[0.1, 0.2]], "list of radii"),
        ([0.1, 1j], "list of radii"),
        ([], "at least one"),
        ([0.5, 0.5], "increasing"),
        ([0.1, np.nan], "finite"),
        ([0.5, 1.5], "between 0 and 1"),
        (10**9, "memory limit"),
    ],
)
def test_bad_knots(knots, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.hybrid_rule(1, 3, 5, 0, knots)
