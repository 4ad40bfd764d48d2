"""Proofs that a formula in r alone keeps one sign: by root counting, or by ball arithmetic.

The mean value form is that of R. E. Moore, Methods and Applications of Interval Analysis (1979).
"""

import itertools
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import PolysymError
from polysym.core.precision import Array, Ball, ball_array, elementwise, sign_of, working_bits
from polysym.evaluate.balls import NAN, ball_value
from polysym.evaluate.constants import literal_bits
from polysym.evaluate.degree import polynomial_degree
from polysym.evaluate.singularities import nodes, singular_arguments, switch_arguments
from polysym.evaluate.symbols import r
from polysym.geometry.polar.roots import locate_roots, real_roots
from polysym.numerics.roots import scan_points
from polysym.numerics.subdivision import Box, graded, holds_everywhere
from polysym.weights.signs.edges import Edge, is_smooth_function
from polysym.weights.signs.limits import EDGE_DEPTHS, MAX_DEGREE, SIGN_BOXES

signs_of = elementwise(sign_of)


def bits_to_resolve(*formulas: sp.Basic) -> int:
    """A precision at which the numbers written in some formulas can be told apart."""
    return 128 + 2 * literal_bits(sp.Tuple(*formulas))


def _real(ball: Ball) -> Ball:
    return ball.real if ball.imag.is_zero() else NAN


def values_at(function: sp.Expr, radii: Array) -> Array:
    """A formula's balls at an array of radii; NaN where it may not be real."""
    return elementwise(_real)(np.broadcast_to(ball_value(function, {r: radii}), radii.shape))


def range_of(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> Callable[[Box], Ball]:
    """Encloses a formula on parts of an interval; use it at the precision at which it was made."""
    ends = ball_value(low), ball_value(high)
    has_slope = not function.has(sp.I) and all(map(is_smooth_function, function.atoms(sp.Function)))
    slope = function.diff(r) if has_slope else sp.nan
    has_slope = not slope.has(sp.nan, sp.Derivative)
    parts = nodes(function) if has_slope else ()
    levels = {
        level for part in parts for level in singular_arguments(part) + switch_arguments(part)
    }

    def on_box(box: Box) -> Ball:
        radii = box[0].ball(*ends)
        plain = _real(ball_value(function, {r: radii}))
        if not has_slope or plain.rel_accuracy_bits() >= 2:
            return plain
        # The mean value theorem needs a box on which no part of the formula is singular. A finite
        # range and a finite slope do not show that, as atan(tan(r)) has both.
        if not all(sign_of(_real(ball_value(level, {r: radii}))) for level in levels):
            return plain
        middle = radii.mid()
        change = ball_value(slope, {r: radii}) * (radii - middle)
        centred = _real(ball_value(function, {r: middle}) + change)
        return plain if not centred.is_finite() or plain.rad() < centred.rad() else centred

    return on_box


def is_short_rational(function: sp.Expr) -> bool:
    """Whether a formula is a quotient of polynomials in r whose roots are quickly isolated."""
    if not function.is_rational_function(r):
        return False
    degrees = list(map(polynomial_degree, sp.fraction(sp.together(function))))
    return None not in degrees and sum(filter(None, degrees)) <= MAX_DEGREE


def radii_between_roots(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> Array | None:
    """A radius in each interval on which a rational function is proved to keep its sign."""
    if not is_short_rational(function):
        return None
    roots, is_proved = locate_roots(function, r, low, high)
    marks = ball_array([ball_value(mark) for mark in (low, *roots, high)])
    return (marks[:-1] + marks[1:]) / 2 if is_proved else None


@lru_cache(maxsize=4096)
def proved_sign(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> int | None:
    """+1 if the formula is proved to be >= 0 for low < r < high, -1 if <= 0, otherwise None."""
    with working_bits(bits_to_resolve(function, low, high)):
        points = scan_points(ball_value(low), ball_value(high), 24)
        seen = set(signs_of(values_at(function, points))) - {0}
        if len(seen) != 1:
            return None
        sign = seen.pop()
        if (radii := radii_between_roots(function, low, high)) is not None:
            return sign if (signs_of(values_at(function, radii)) == sign).all() else None
        if _is_positive(sign * function, low, high):
            return sign
        # A zero that the formula only touches can be approached like an end. The roots need no
        # proof: they only say where to cut, and each part gets a proof of its own.
        try:
            marks = [low, *real_roots(function, r, low, high), high]
        except PolysymError:
            return None
        parts = itertools.pairwise(marks)
        proved = len(marks) > 2 and all(_is_positive(sign * function, *part) for part in parts)
        return sign if proved else None


def _positive_depth(function: sp.Expr, end: sp.Expr, other: sp.Expr) -> int | None:
    """A depth such that the formula is positive within 2^-depth of the way from an end."""
    for depth in EDGE_DEPTHS:
        term = Edge(end, other - end, depth).leading(function)
        if term.is_signed:
            return depth if term.ball > 0 else None
    return None


def _is_positive(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    left = _positive_depth(function, low, high)
    right = left and _positive_depth(function, high, low)
    if not left or not right:
        return False
    values = range_of(function, low, high)
    return holds_everywhere(lambda box: values(box) > arb(0), (1,), SIGN_BOXES, graded(left, right))
