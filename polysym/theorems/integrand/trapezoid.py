"""The trapezoidal rule for the Fourier coefficients of f, and its error."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, Ball, ball_array
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import phi
from polysym.rules.circles import unit_roots
from polysym.theorems.integrand.continuation import PolarFormula, strip_bound
from polysym.weights.fourier.coefficients import normalisation

Harmonic = tuple[int, int]  # This is the (k, l) of Y_(k,l).


def harmonic_height(harmonic: Harmonic) -> Ball:
    """The largest value of a harmonic."""
    return ball_value(normalisation(sp.Integer(harmonic[0])))


def trapezoid_weights(harmonics: Sequence[Harmonic], M: int) -> Array:
    """(2π/M) Y(2πs/M), a row for each s and a column for each harmonic."""
    roots, steps = unit_roots(M), np.arange(M)
    columns = [
        roots[l - 1][k * steps % M] * (2 * arb.pi() / M * harmonic_height((k, l)))
        for k, l in harmonics
    ]
    return ball_array(columns).reshape(len(harmonics), M).T


def aliasing(n: int, harmonic: Harmonic, M: int) -> int:
    """The rule's error for cos(n phi) cos(k phi), or for two sines if l = 2, in units of π."""
    k, l = harmonic
    difference, total = (m != 0 and m % M == 0 for m in (n - k, n + k))
    return difference + total if l == 1 else difference - total


@lru_cache(maxsize=256)
def turning_sign(expression: sp.Expr, n: int) -> int | None:
    """The factor, +1 or -1, by which a turn through π/n changes a formula, if algebra shows one."""
    turned = sp.expand_mul(expression.xreplace({phi: phi + sp.pi / n}))
    return next((sign for sign in (1, -1) if turned == sp.expand_mul(sign * expression)), None)


def effective_angles(f: PolarFormula, harmonic: Harmonic, M: int) -> int:
    """An odd M does as well as 2M, if f Y is unchanged by half a turn."""
    return 2 * M if M % 2 and turning_sign(f.expression, 1) == (-1) ** harmonic[0] else M


def trapezoid_error(f: PolarFormula, harmonic: Harmonic, M: int, width: float) -> Ball:
    """A bound of the error for f Y on any circle, from the size of f on a strip."""
    size = strip_bound(f, width) * harmonic_height(harmonic) * (harmonic[0] * arb(width)).cosh()
    return 4 * arb.pi() * size / (M * arb(width)).expm1()
