import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from radial_formulas import formulas

import polysym as ps
from polysym import r
from polysym.weights.norms.bounds import mass_bound, norm_bound
from polysym.weights.norms.upper_sums import absolute_integral_bound


def masses_by_fft(function, count=2048):
    """The masses for each k, by the midpoint rule in r; right to about four digits."""
    radii = (np.arange(1500)[:, None] + 0.5) / 1500
    angles = (np.arange(count) + 0.5) * 2 * np.pi / count
    spectrum = np.fft.rfft(function(radii * np.cos(angles), radii * np.sin(angles)))
    spectrum *= np.exp(-1j * np.pi * np.arange(spectrum.shape[1]) / count)
    sizes = (np.abs(spectrum.real) + np.abs(spectrum.imag)) * radii
    masses = sizes.mean(axis=0) * 2 * np.sqrt(np.pi) / count
    masses[0] /= np.sqrt(2)
    return masses[: count // 8]


@pytest.mark.parametrize(
    ("text", "function", "slack"),
    [
        ("|y|", lambda x, y: np.abs(y), 1.05),
        ("|x + 2y|", lambda x, y: np.abs(x + 2 * y), 2.5),
        ("exp(3x - y)", lambda x, y: np.exp(3 * x - y), 1.2),
        ("cos(7x)", lambda x, y: np.cos(7 * x), 1.2),
        ("exp(x y)", lambda x, y: np.exp(x * y), 1.2),
        ("y/(3/2 - x)", lambda x, y: y / (1.5 - x), 1.3),
        (
            "log((x - 1/3)^2 + (y - 1/5)^2)",
            lambda x, y: np.log((x - 1 / 3) ** 2 + (y - 0.2) ** 2),
            1.5,
        ),
    ],
)
def test_proved_bounds_hold_and_are_tight(text, function, slack):
    weight, masses = ps.Weight(text), masses_by_fft(function)
    for first, last in ((0, 3), (0, None), (4, None)):
        bound, truth = norm_bound(weight, first, last), masses[first : last and last + 1].sum()
        assert bound.proved
        assert truth * 0.999 <= bound.value <= truth * slack


def test_a_numeric_weight_gets_an_estimate():
    bound = norm_bound(ps.Weight("exp(cos(x y))"), 3)
    truth = masses_by_fft(lambda x, y: np.exp(np.cos(x * y)), 256)[3:].sum()
    assert not bound.proved
    assert truth <= bound.value <= 1.05 * truth


def test_the_tail_of_a_jump_is_infinite_and_its_modes_are_not():
    weight = ps.Weight("Heaviside(x)")
    assert norm_bound(weight, 10).value is sp.oo
    assert float(mass_bound(weight.mode(1)).value) == pytest.approx(1 / np.sqrt(np.pi))


def test_no_tail_lies_past_the_last_mode():
    assert norm_bound(ps.Weight("1 + x"), 2) == (0, True)


@given(formulas)
def test_an_upper_sum_is_above_the_integral(formula):
    t = np.linspace(-3, 3, 40001)
    radii = 1 / (1 + np.exp(-np.pi * np.sinh(t)))
    sizes = np.abs(sp.lambdify(r, formula, "scipy")(radii))
    truth = np.sum(sizes * radii * (1 - radii) * np.pi * np.cosh(t)) * (t[1] - t[0])
    bound = float(absolute_integral_bound(formula, sp.S.Zero, sp.S.One).upper())
    assert truth * (1 - 1e-6) <= bound <= 1.5 * truth
