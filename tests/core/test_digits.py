from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polysym.core.digits import right_digits, short_number, typeset, with_error


@settings(max_examples=200)
@given(st.floats(-1e30, 1e30), st.floats(1e-14, 1e-2), st.sampled_from([-1, 1]))
def test_the_last_digit_is_right_and_few_are_withheld(value, relative, side):
    error = abs(value) * relative
    if error > 1e-300:
        printed = Decimal(right_digits(value, error))
        unit = Fraction(10) ** printed.as_tuple().exponent
        assert abs(Fraction(printed) - Fraction(value) - side * Fraction(error)) <= unit * 1.000001
        assert unit <= 200 * error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1e-17, 1e-16, "0 ± 1.1e-16"),
        (12345.0, 2, "1.235e+4 ± 7.0"),
        (1 - 0.5j, 1e-3, "(1.00 - 0.50j) ± 0.0010"),
        (np.array([1.0, 20.0]), [1e-2, 1e-3], "[1.0, 20.00] ± 0.010"),
        (np.arange(11.0), 0.01, "[0, 1.0, 2.0, ..., 8.0, 9.0, 10.0] ± 0.010"),
        (0.5398650911229849, 8e-16, "0.53986509112298 ± 5.7e-15"),
        (1.0, np.inf, "0 ± inf"),
    ],
)
def test_with_error(value, error, text):
    assert with_error(value, error) == text


def test_digits_do_not_depend_on_mpmath_or_on_the_range_of_floats():
    with mpmath.workdps(60):
        third = mpmath.mpf("1e-1000") / 3
    with mpmath.workdps(3):
        assert right_digits(third, 0, 40) == "3." + "3" * 39 + "e-1001"
        assert typeset(short_number(third)).latex == r"3.3\times 10^{-1001}"
