"""Modes with no closed form in float64, against ball arithmetic and the reference values."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import polysym as ps
from polysym.geometry.domain import Domain
from polysym.inputs.reading import read_formula
from polysym.weights.fourier.profiles import find_profiles


def profiles_of(text):
    return find_profiles(read_formula(text).expression, Domain(), 7)


def moment(profiles, k, power):
    radii, masses = profiles.as_masses(power)
    return complex((masses[:, k] * radii**power).sum())


@settings(max_examples=settings().max_examples // 8)
@given(st.integers(-3, 3), st.integers(1, 4), st.integers(1, 4), st.sampled_from([0, 0.5, -0.5]))
def test_a_power_of_the_depth_in_an_ellipse_has_its_known_moments(shift, width, height, power):
    c, a, b = shift / 10, width / 7, height / 9
    depth = f"(1 - ((x - {shift}/10)/({width}/7))^2 - (y/({height}/9))^2)"
    profiles = profiles_of(f"Piecewise(({depth}^({power}), {depth} > 0), (0, True))")
    mass = np.pi * a * b / (power + 1)
    square = mass * (c * c + (a * a - b * b) / (2 * (power + 2)))  # the integral of z^2
    assert abs(moment(profiles, 0, 0) - mass) <= profiles.error
    assert abs(moment(profiles, 2, 2) - square) <= profiles.error < 1e-12 * mass


def test_a_radial_factor_may_be_nearly_non_integrable():
    found = moment(profiles_of("r^(-1.95) (1 - r^2)^(-0.9) abs(sin(phi))"), 0, 0)
    assert found == pytest.approx(2 * float(ps.exact("r^(-1.95) (1 - r^2)^(-0.9)") / np.pi), 1e-13)


def test_a_peak_that_the_circles_miss_is_not_dropped():
    profiles = profiles_of("exp(x y) + 10^6 exp(-10^6 abs(x - 1/3) - 1)")
    ridge = 4 * np.sqrt(8 / 9) / np.e
    assert profiles is None or moment(profiles, 0, 0).real > ridge + np.pi


def test_modes_that_a_symmetry_rules_out_are_not_listed():
    listed = [(mode.k, mode.l) for mode in ps.Weight("abs(x^2 - y^3 - 1/5)").modes(5)]
    assert listed == [(0, 1), (1, 2), (2, 1), (3, 2), (4, 1), (5, 2)]


def test_the_float64_rule_is_that_of_ball_arithmetic():
    weight = ps.Weight("exp(x y) (x - 1/3)")
    quick, exact = (ps.polyharmonic_rule(weight, 3, 7, 2, digits) for digits in (None, 17))
    assert len(quick) == len(exact)
    assert quick("abs(x - 1/5)") == pytest.approx(float(exact("abs(x - 1/5)")), abs=1e-14)


@pytest.mark.parametrize(
    "build", [lambda w: ps.polyharmonic_rule(w, 3, 9, 4), lambda w: ps.grid_rule(w, 4)]
)
def test_rules_for_a_curved_kink_are_exact(build):
    weight, f = ps.Weight("abs(x^2 - y^3 - 1/5)"), "(1 + x + 2y)^4"
    assert build(weight)(f) == pytest.approx(ps.integrate(f, weight, rtol=1e-14).value, rel=1e-14)
