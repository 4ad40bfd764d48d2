import math
import tracemalloc

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import i1

import polysym as ps

RULE = ps.peirce_rule(5, 16)


def random_discs(count, seed=0):
    generator = np.random.default_rng(seed)
    return generator.uniform(-2, 2, (count, 2)), generator.uniform(0.01, 0.5, count)


@given(
    st.sampled_from([0, 1, 2, 80, 204, 205, 1000]),
    st.sampled_from(["exp(x)", lambda x, y: np.exp(x), lambda x, y: math.exp(x)]),
    st.booleans(),
)
def test_against_a_closed_form(count, f, one_radius):
    centers, radii = random_discs(count)
    radii = 0.3 if one_radius else radii
    truth = 2 * np.pi * radii * i1(radii) * np.exp(centers[:, 0])
    np.testing.assert_allclose(RULE.over(f, centers, radii), truth, rtol=1e-14, strict=True)


def test_the_weight_moves_and_scales_with_the_rule():
    weight = ps.Weight("(x - 1)/r", radius=2, center=(1, 3))  # cos(phi), on every disc
    centers, radii = random_discs(5)
    values = ps.polyharmonic_rule(weight, 4, 9, 1).over("x", centers, radii)
    assert values == pytest.approx(np.pi * radii**3 / 3, rel=1e-11, abs=0)


def test_polar_coordinates_belong_to_each_disc():
    centers, radii = random_discs(300)
    values = RULE.over(["r^2", "i y"], centers, radii)
    assert values[0] == pytest.approx(np.pi * radii**4 / 2, rel=1e-14, abs=0)
    assert values[1] == pytest.approx(1j * np.pi * radii**2 * centers[:, 1])


def test_an_array_valued_function():
    centers, radii = random_discs(300)
    values = RULE.over(lambda x, y: [x, y], centers, radii)
    assert values.T / (np.pi * radii[:, None] ** 2) == pytest.approx(centers)


def test_at_high_precision_decimals_are_exact():
    values = ps.peirce_rule(2, 4, digits=40).over("x", [(0.1, 5), ("1/3", 0)], [1, 0.1])
    with mpmath.workdps(50):
        assert max(abs(values / mpmath.pi * [10, 300] - 1)) < 1e-40


def test_memory_does_not_grow_with_the_nodes():
    discs = random_discs(50_000)
    tracemalloc.start()
    RULE.over(np.multiply, *discs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * len(RULE) * 8 / 5


@pytest.mark.parametrize("f", ["log(x)", lambda x, y: np.where(x < 0, np.nan, 1)])
def test_a_bad_sample_names_its_point(f):
    with pytest.raises(ps.SampleError, match=r"= \(-[67]\.\d+, [45]"):
        RULE.over(f, [(3, 0)] * 500 + [(-7, 5)], 1)


@pytest.mark.parametrize(
    ("centers", "radii", "cause"),
    [
        ((0, 0), 1, r"shape \(n, 2\)"),
        (np.zeros((2, 3)), 1, r"shape \(n, 2\)"),
        (np.zeros((3, 2)), [1, 2], "one for each"),
        (np.zeros((3, 2)), [1, 0, 1], "disc 1"),
        ([(0, np.nan)], 1, "finite"),
        ([(0, None)], 1, "centers"),
        ([(0, 1j)], 1, "real"),
        ([(0, np.complex128(1j))], 1, "real"),
        ([(0, 0)], "R", "parameter R"),
    ],
)
def test_bad_discs(centers, radii, cause):
    with pytest.raises(ps.PolysymError, match=cause):
        RULE.over("x", centers, radii)
