"""The generalised Peirce rule."""

import mpmath
import numpy as np
import pytest

import polysym as ps


def disc_moment(i, j):
    if i % 2 or j % 2:
        return 0
    return 2 * mpmath.beta(mpmath.mpf(i + 1) / 2, mpmath.mpf(j + 1) / 2) / (i + j + 2)


@pytest.mark.parametrize(("digits", "tolerance"), [(None, 1e-15), (40, 1e-40)])
@pytest.mark.parametrize("alpha", [0, 0.5, "sqrt(2)"])
def test_it_is_exact_to_its_degree_and_no_further(alpha, digits, tolerance):
    rule = ps.peirce_rule(2, 8, alpha, digits=digits)
    with mpmath.workdps(50):
        for i in range(8):
            for j in range(8 - i):
                assert abs(rule(f"x^{i}*y^{j}") - disc_moment(i, j)) < tolerance
    assert abs(rule("r^8") - np.pi / 5) > 1e-3


def test_alpha_turns_the_nodes():
    x, y = ps.peirce_rule(1, 4, "1/3").nodes
    assert np.degrees(np.arctan2(y, x)) == pytest.approx([30, 120, -150, -60])
    assert np.hypot(x, y) == pytest.approx(0.5**0.5)


def test_a_moved_disc():
    rule = ps.peirce_rule(2, 5, radius=3, center=(1, -2))
    assert rule("x^2 + y") == pytest.approx(np.pi * (81 / 4 + 9 - 18))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 3), "at least 1"),
        ((3, 10**9), "memory"),
        ((3, 3, "a"), "parameter a"),
        ((3, 3, 1j), "real"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ps.PolysymError, match=message):
        ps.peirce_rule(*arguments)
