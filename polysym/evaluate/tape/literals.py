"""Exact constants in long doubles, and the digits that it takes to tell them apart."""

import math
from typing import Any

import numpy as np
import sympy as sp
from flint import acb

from polysym.core.precision import Ball, to_long_double, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.tape.graph import Untranslatable

PI = 4 * np.arctan(np.longdouble(1))
_BITS = 128
# Beyond this many bits of exponent, the squares of a formula's lengths may leave float64.
_LARGEST_EXPONENT = 330


class Literals:
    """Converts constants, and notes in `bits` the precision at which they are all distinct.

    That is the length of the `longest` numerator, or the spread of the sizes if it is larger.
    """

    def __init__(self) -> None:
        self.longest, self._smallest, self._largest = 0, 0.0, 0.0

    @property
    def bits(self) -> float:
        return max(self.longest, self._largest - self._smallest)

    def value(self, constant: sp.Expr) -> Any:
        """The nearest long double, real or complex."""
        if constant is sp.pi or constant is sp.I:
            return PI if constant is sp.pi else np.clongdouble(1j)
        for number in [constant] if constant.is_Rational else constant.atoms(sp.Rational):
            self.longest = max(self.longest, abs(number.p).bit_length())
        if constant.is_Rational and max(abs(constant.p), constant.q) < 2**53:
            value = np.longdouble(constant.p) / constant.q
        else:
            ball = accurate_value(constant, _BITS)
            with working_bits(2 * _BITS):
                value = _rounded(ball.real)
                value = value + 1j * _rounded(ball.imag) if isinstance(ball, acb) else value
        if value:
            size = math.log2(abs(value))
            self._smallest, self._largest = min(self._smallest, size), max(self._largest, size)
        return value


def _rounded(ball: Ball) -> Any:
    if ball.is_finite() and ball.contains(0):
        return np.longdouble(0)
    if not 2.0**-_LARGEST_EXPONENT < abs(float(ball)) < 2.0**_LARGEST_EXPONENT:
        raise Untranslatable("a constant is too large, too small or not a number")
    return to_long_double(ball)
