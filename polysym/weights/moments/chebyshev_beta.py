"""Chebyshev moments of sums of terms c r^a (R^2 - r^2)^b, from Beta functions.

They need no sampling, so exponents may be as close to the limit of integrability as they like.
"""

import numpy as np
import sympy as sp
from flint import arb, ctx

from polysym.core.precision import Array, ball_array, radii, upper_sizes, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import constant_sign
from polysym.numerics.gauss.jacobi import beta_function
from polysym.weights.algebra.jacobi_form import JacobiTerm, jacobi_terms
from polysym.weights.moments.limits import MAX_BETA_TERMS
from polysym.weights.moments.support import RadialRange

_BITS_A_DEGREE = 2.6  # the coefficients of T_m(2t - 1) grow like 5.83^m


def beta_chebyshev_moments(
    function: sp.Expr, span: RadialRange, count: int, bits: int
) -> Array | None:
    """The integrals of T_m(u) function(r) over a span from 0, or None for another function."""
    terms = jacobi_terms(function, span.high)
    if not terms or len(terms) > MAX_BETA_TERMS:
        return None
    if any(constant_sign(exponent + 1) <= 0 for _, *exponents in terms for exponent in exponents):
        return None
    with working_bits(bits + int(_BITS_A_DEGREE * count) + 96):
        row = np.sum([_power_moments(term, span, count) for term in terms], axis=0)
        # row[j] is the integral of T_m t^j, and T_(m+1) = (4t - 2) T_m - T_(m-1).
        older, row, moments = row, 2 * row[1:] - row[:-1], [row[0]]
        while len(row):
            moments.append(row[0])
            older, row = row, (row[1:] + row[1:] - row[:-1]) * 2 - older[:-2]
        result = ball_array(moments)
        is_sharp = max(radii(result)) <= max(upper_sizes(result)) * arb(2) ** -bits
    return +result if is_sharp else None


def _power_moments(term: JacobiTerm, span: RadialRange, count: int) -> Array:
    """The integrals of the term times t^j, with t = (r/R)^power."""
    c, a, b = term
    scale = ball_value(c * span.high ** (a + 2 * b + 1) / 2)
    first, second = ball_value((a + 1) / 2), ball_value(b + 1)
    shifts = (1, 2) if span.power == 1 else (1,)
    moments = [scale * beta_function((a + shift) / 2, b + 1, ctx.prec) for shift in shifts]
    for j in range(count - len(moments)):
        start = first + j * span.power / 2
        moments.append(moments[j] * start / (start + second))
    return np.array(moments[:count], dtype=object)
