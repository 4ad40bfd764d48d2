"""Integrals over [0, 1] with a break at a random place c, against closed forms."""

import numpy as np
import pytest

from polysym.numerics.adaptive.lines import Lines
from polysym.numerics.adaptive.panels import Intervals

PLACES = np.random.default_rng(1).uniform(0, 1, 60)


def power(a):
    def f(v, c):
        return abs(v - c) ** a + np.cos(v)

    return f, lambda c: (c ** (a + 1) + (1 - c) ** (a + 1)) / (a + 1) + np.sin(1)


CASES = {
    "jump": (lambda v, c: np.exp(v) * (v > c), lambda c: np.e - np.exp(c)),
    "weak jump": (lambda v, c: np.exp(v) + 1e-7 * (v > c), lambda c: np.e - 1 + 1e-7 * (1 - c)),
    "jump by the end": (lambda v, c: 1 + 0.05 * (v < 1e-9**c), lambda c: 1 + 0.05 * 1e-9**c),
    **{f"power {a}": power(a) for a in (3, 1.5, 1, 0.5, 0.25, -0.25, -0.5)},
    "logarithm": (
        lambda v, c: np.log(abs(v - c)),
        lambda c: c * np.log(c) + (1 - c) * np.log(1 - c) - 1,
    ),
    "power at the end": (lambda v, c: (1 - v) ** (-0.8 * c), lambda c: 1 / (1 - 0.8 * c)),
    "capped pole": (lambda v, c: np.maximum(v, 1e-9**c) ** -0.5, lambda c: 2 - 1e-9 ** (c / 2)),
}


def along_lines(f, tolerance):
    ones = np.ones(len(PLACES))

    def sample(lines, v, lengths):
        return f(v, PLACES[lines, None])[None], None

    return Lines(sample, Intervals(0 * ones, ones, ones / 2, ones / 2), tolerance).refine()


@pytest.mark.parametrize("tolerance", [1e-4, 1e-8])
@pytest.mark.parametrize("name", CASES)
def test_the_estimate_covers_the_error_and_meets_the_tolerance(name, tolerance):
    f, truth = CASES[name]
    lines = along_lines(f, tolerance)
    assert (abs(lines.values[0] - truth(PLACES)) <= lines.errors[0] + 1e-15).all()
    assert (lines.errors <= tolerance).all()


def test_a_jump_is_located_once():
    line, point, blur, *_ = along_lines(CASES["jump"][0], 1e-12).breaks
    assert sorted(line) == list(range(len(PLACES)))
    assert (abs(point - PLACES[line.astype(int)]) <= blur).all()
    assert blur.max() < 1e-13


@pytest.mark.parametrize("exponent", [-1, -1.3])
def test_a_divergent_integral_is_not_summed(exponent):
    lines = along_lines(lambda v, c: abs(v - c) ** exponent, 1e-8)
    assert (lines.errors > abs(lines.values)).all()
