"""A callable as the weight, alone or times a formula."""

import math

import mpmath
import numpy as np
import pytest

import polysym as ps

WAVE = ps.Weight(lambda x, y: np.cos(3 * x))
RIM = "1/sqrt(1 - r^2)"
AT_THE_RIM = 2 * math.pi * math.sin(3) / 3


@pytest.mark.parametrize(
    ("f", "w"),
    [
        (1, WAVE * RIM),
        (RIM, WAVE),
        (RIM * WAVE, 1),
        (WAVE, RIM),
        (RIM, lambda x, y: math.cos(3 * x)),
        (lambda r: 1 + r * r, WAVE * RIM * "1/(1 + r^2)"),
        (1, np.float64(2) * ps.Weight(RIM) * WAVE * (lambda x, y: 0.5)),
    ],
)
def test_the_factors_may_stand_anywhere(f, w):
    assert ps.integrate(f, w) == pytest.approx(AT_THE_RIM, rel=1e-12)


def test_a_product_keeps_its_domain_and_its_parameters():
    weight = ps.Weight(lambda x, y: x, center=(2, 0), radius=3) * "r^a"
    assert ps.integrate(1, weight.subs(a=-1)) == pytest.approx(12 * math.pi, rel=1e-12)
    swept = ps.integrate(["1", "y^2/r^2"], weight, params={"a": [-1, 0]})
    assert swept.value == pytest.approx(np.pi * np.array([[12, 18], [6, 9]]), rel=1e-12)
    with pytest.raises(ps.InputError, match="one domain"):
        weight * ps.Weight(1, radius=2)
    assert ps.Weight("x", radius=2) * "y" == ps.Weight("x y", radius=2)


def test_callables_that_compute_in_mpmath_give_digits():
    result = ps.integrate(
        lambda x, y: mpmath.exp(-x), ps.Weight(lambda x, y: mpmath.exp(x)), digits=20
    )
    with mpmath.workdps(30):
        assert abs(result - mpmath.pi) < 1e-19
    with pytest.raises(ps.SampleError, match="mpmath"):
        ps.integrate(1, WAVE, digits=20)


def test_a_callable_that_has_changed_is_sampled_again():
    scale = [1]

    def g(x, y):
        return scale[0] + 0 * x

    for scale[0] in (1, 2):
        assert ps.integrate(1, ps.Weight(g)) == pytest.approx(scale[0] * math.pi)
        assert ps.grid_rule(g, 2)(1) == pytest.approx(scale[0] * math.pi)
