import mpmath
import numpy as np
import pytest
from flint import acb, arb, ctx

from polysym.core.precision import (
    ball_array,
    log2_size,
    matrix_product,
    mpmath_bits,
    rounded,
    to_floats,
    to_mpmath,
    working_bits,
)


def test_the_precision_is_restored_after_an_error():
    before = ctx.prec, mpmath.mp.prec
    with pytest.raises(ZeroDivisionError), mpmath_bits(300):
        assert (ctx.prec, mpmath.mp.prec) == (300, 300)
        mpmath.mpf(1) / 0
    assert (ctx.prec, mpmath.mp.prec) == before


def test_conversion_keeps_every_digit_whatever_mpmath_is_set_to():
    with working_bits(400):
        balls = ball_array([arb.pi(), acb(1, 2) / 3])
    with mpmath.workdps(5):
        real, mixed = to_mpmath(balls)
        shorter = rounded(balls, 50)[0]
    with mpmath.workdps(130):
        assert abs(real - mpmath.pi) < 1e-118
        assert abs(mixed - mpmath.mpc(1, 2) / 3) < 1e-118
        assert 1e-70 < abs(shorter - mpmath.pi) < 1e-52


def test_matrix_product_takes_real_complex_and_empty_matrices():
    left = ball_array([[arb(1), acb(0, 2)], [arb(3), arb(4)]])
    right = ball_array([[arb(5)], [arb(6)]])
    assert to_floats(matrix_product(left, right)).tolist() == [[5 + 12j], [39]]
    assert to_floats(matrix_product(left[:, :0], right[:0])).tolist() == [[0], [0]]


def test_sizes_beyond_float64():
    assert log2_size(arb(2) ** -5000) == pytest.approx(-5000)
    assert (log2_size(arb(0)), log2_size(arb("nan"))) == (-np.inf, np.inf)
