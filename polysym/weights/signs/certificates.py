"""Proofs that a formula in r alone keeps one sign: by root counting or ball arithmetic."""

import itertools
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import PolysymError
from polysym.core.precision import Array, ball_array, elementwise, sign_of, working_bits
from polysym.evaluate.balls import NAN, ball_value
from polysym.evaluate.constants import GENERIC_FRACTION, literal_bits
from polysym.evaluate.symbols import r
from polysym.geometry.polar.roots import real_roots
from polysym.numerics.roots import scan_points
from polysym.weights.signs.edges import DISCONTINUOUS, LEAST_DEPTH, Edge
from polysym.weights.signs.polynomials import crossings_of_rational

_NO_DERIVATIVE = (*DISCONTINUOUS, sp.I)
_MAX_CELLS = 6000
_DEPTHS = (LEAST_DEPTH, 8, 16, 32, 64)

hull = elementwise(arb.union, 2)
signs_of = elementwise(sign_of)
_real = elementwise(lambda ball: ball.real if ball.imag.is_zero() else NAN)
_is_loose = elementwise(lambda ball: ball.rel_accuracy_bits() < 2)
_tighter = elementwise(lambda a, b: a if not b.is_finite() or a.rad() < b.rad() else b, 2)


def bits_to_resolve(*formulas: sp.Basic) -> int:
    """A precision at which the numbers written in some formulas can be told apart."""
    return 128 + 2 * literal_bits(sp.Tuple(*formulas))


def values_at(function: sp.Expr, radii: Array) -> Array:
    """A formula's balls at an array of radii; NaN where it may not be real."""
    return _real(np.broadcast_to(ball_value(function, {r: radii}), radii.shape))


def cell_enclosure(function: sp.Expr) -> Callable[[Array, Array], Array]:
    """Encloses a formula between arrays of radii, plainly or by the mean value theorem."""
    slope = sp.nan if function.has(*_NO_DERIVATIVE) else function.diff(r)

    def enclose(starts: Array, ends: Array) -> Array:
        cells, middles = hull(starts, ends), (starts + ends) / 2
        plain = values_at(function, cells)
        if slope.has(sp.nan, sp.Derivative):
            return plain
        loose = _is_loose(plain).astype(bool)
        cells, middles = cells[loose], middles[loose]
        centred = values_at(function, middles) + values_at(slope, cells) * (cells - middles)
        plain[loose] = _tighter(plain[loose], centred)
        return plain

    return enclose


def graded_cells(depths: tuple[int, int]) -> tuple[Array, Array]:
    """Cells that cover [2^-depths[0], 1 - 2^-depths[1]], and halve in width towards each end."""
    left, right = ([arb(2) ** -j for j in range(depth, 1, -1)] for depth in depths)
    marks = ball_array([*left, arb(0.5), *(1 - mark for mark in reversed(right))])
    return marks[:-1], marks[1:]


def halved(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Both halves of each cell."""
    middles = (starts + ends) / 2
    return np.concatenate([starts, middles]), np.concatenate([middles, ends])


@lru_cache(maxsize=4096)
def proved_sign(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> int | None:
    """+1 if the formula is proved to be >= 0 for low < r < high, -1 if <= 0, otherwise None."""
    if function.has(sp.I):  # its parts have no order, which the arguments below rely on
        return None
    with working_bits(bits_to_resolve(function, low, high)):
        points = scan_points(ball_value(low), ball_value(high), 24)
        seen = set(signs_of(values_at(function, points))) - {0}
        if len(seen) != 1:
            return None
        sign = seen.pop()
        crossings = crossings_of_rational(function, low, high)
        if crossings is not None:
            return None if crossings else sign
        if _is_positive(sign * function, low, high):
            return sign
        try:  # a zero that it only touches can be approached like an end
            marks = [low, *real_roots(function, r, low, high), high]
        except PolysymError:
            return None
        parts = itertools.pairwise(marks)
        proved = len(marks) > 2 and all(_is_positive(sign * function, *part) for part in parts)
        return sign if proved else None


def _positive_depth(function: sp.Expr, end: sp.Expr, other: sp.Expr) -> int | None:
    """A depth such that the formula is positive within 2^-depth of the way from an end."""
    for depth in _DEPTHS:
        term = Edge(end, other - end, depth).leading(function)
        if term.is_signed:
            return depth if term.ball > 0 else None
    return None


def _is_positive(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> bool:
    left = _positive_depth(function, low, high)
    right = left and _positive_depth(function, high, low)
    if not left or not right:
        return False
    start, span, enclose = ball_value(low), ball_value(high - low), cell_enclosure(function)
    starts, ends = graded_cells((left, right))
    used = 0
    while len(starts) and used < _MAX_CELLS:
        used += len(starts) + 50  # so that the chase of a single zero ends too
        unsettled = signs_of(enclose(start + span * starts, start + span * ends)) != 1
        starts, ends = starts[unsettled], ends[unsettled]
        probes = start + span * (starts + (ends - starts) * ball_value(GENERIC_FRACTION))
        if len(starts) and (signs_of(values_at(function, probes)) != 1).any():
            return False
        starts, ends = halved(starts, ends)
    return not len(starts)
