"""Rules on the unit sphere whose weights add up to 1, and polynomials sampled on them.

The product rule is Gauss-Legendre in cos(theta) times the trapezoid rule in phi.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx, fmpq

from polysym.core.precision import Array, ball_array, to_floats
from polysym.evaluate.balls import ball_value
from polysym.evaluate.symbols import r
from polysym.geometry.revolution.axes import Z_AXIS, Axis
from polysym.geometry.revolution.polynomials import Polynomial
from polysym.numerics.gauss.legendre import legendre_rule

Convert = Callable[[Any], Array]


def converter(in_floats: bool) -> Convert:
    """What turns balls into the numbers that the work is done in."""
    return to_floats if in_floats else ball_array


def revolved(cosines: Array, sines: Array, axis: Axis, count: int, convert: Convert) -> Array:
    """Directions at those angles from the axis, at `count` angles about it: shape (3, n count)."""
    along, first, second = (convert([ball_value(c) for c in v])[:, None] for v in axis.unit_frame)
    turn = convert([arb.sin_cos_pi_fmpq(fmpq(2 * step, count)) for step in range(count)])
    across = first * turn[:, 1] + second * turn[:, 0]
    points = (along * convert(cosines))[:, :, None] + convert(sines)[:, None] * across[:, None, :]
    return points.reshape(3, -1)


def product_rule(degree: int, convert: Convert) -> tuple[Array, Array]:
    """Directions and weights that are exact to a degree, at the working precision."""
    heights, weights = legendre_rule(degree // 2 + 1, ctx.prec)
    cosines, sines = 2 * heights - 1, 2 * np.sqrt(heights * (1 - heights))
    directions = revolved(cosines, sines, Z_AXIS, degree + 1, convert)
    return directions, np.repeat(convert(weights / (degree + 1)), degree + 1)


def values_at(polynomial: Polynomial, points: Array, convert: Convert) -> Array:
    """A polynomial at points of shape (3, ...). Its coefficients are taken at r = 1."""
    total = np.full(points.shape[1:], convert([arb(0)])[0])
    powers = [[1, axis] for axis in points]
    for exponents, coefficient in polynomial.items():
        term = convert([ball_value(coefficient.xreplace({r: sp.S.One}))])
        for known, exponent in zip(powers, exponents, strict=True):
            while len(known) <= exponent:
                known.append(known[-1] * known[1])
            term = term * known[exponent] if exponent else term
        total = total + term
    return total
