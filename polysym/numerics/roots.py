"""The roots of a function on an interval: found with a proof, guessed from samples, and refined.

`search_roots` is interval bisection with Taylor forms (R. E. Moore, R. B. Kearfott and M. J. Cloud,
Introduction to Interval Analysis, SIAM 2009, chapters 6 and 8). `sign_changes` serves functions
that are known only at points, and proves nothing about what lies between them.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from flint import arb, ctx

from polysym.core.precision import Array, Ball, ball_array, midpoints, sign_of, working_bits
from polysym.numerics.subdivision import Box, Limits, Side, Subdivision

Bracket = tuple[Ball, Ball]
# derivative(n, ball) encloses the n-th derivative on the ball. For n > 0 it is finite only if the
# function is smooth there.
Derivatives = Callable[[int, Ball], Ball]

_END_DEPTHS = (12, 16, 20, 26, 32, 40, 50, 64)


@dataclass(frozen=True)
class RootSearch:
    """What a search found. Outside `brackets` and `undecided` there is proved to be no root.

    Each bracket holds exactly one root, which is simple. Each entry of `undecided` is a fine grid
    on an interval about which nothing was proved, as round a multiple root.
    """

    brackets: tuple[Bracket, ...]
    undecided: tuple[Array, ...]

    @property
    def is_complete(self) -> bool:
        """Whether it is proved that there is no other root."""
        return not self.undecided


def search_roots(
    derivative: Derivatives,
    low: Ball,
    high: Ball,
    limits: Limits,
    end_orders: tuple[int, int] = (0, 0),
) -> RootSearch:
    """Bracket the roots strictly between two ends.

    `end_orders` says how many derivatives, from the value on, are known to be exactly zero at
    each end. Without that knowledge a root at an end cannot be told from one just inside.
    """
    taylor_order = max(1, *end_orders)
    monotone: list[Side] = []

    @cache
    def point(share: Fraction) -> Ball:
        return low + (high - low) * share.numerator / share.denominator

    def examine(box: Box, _: object) -> tuple[float, None] | None:
        ball, is_at_end = box[0].ball(low, high), (_start(box[0]) == 0, _end(box[0]) == 1)
        if sign_of(derivative(0, ball)):
            return None
        # By Rolle's theorem, one more root beside those at an end would give this derivative one.
        for order in itertools.compress(end_orders, is_at_end):
            if order and sign_of(derivative(order, ball)):
                return None
        if sign_of(_taylor_form(derivative, taylor_order, ball)):
            return None
        if sign_of(derivative(1, ball)):
            monotone.append(box[0])
            return None
        return -box[0].level, None  # the widest first, so that the work is spread evenly

    search = Subdivision(examine, [1], limits)
    while search.split():
        pass
    brackets, undecided = [], _runs(box[0] for box, _ in search)
    for run in _runs(monotone):
        before, after = (sign_of(derivative(0, point(run[end]))) for end in (0, -1))
        if before * after < 0:
            brackets.append((point(run[0]).mid(), point(run[-1]).mid()))
        elif not before * after:
            undecided.append(run)
    grids = (midpoints(ball_array(list(map(point, run)))) for run in _joined(undecided))
    return RootSearch(tuple(brackets), tuple(grids))


def _taylor_form(derivative: Derivatives, last: int, ball: Ball) -> Ball:
    """The values on a ball, by Taylor's theorem with derivative `last` in the remainder."""
    total, middle = derivative(last, ball) / math.factorial(last), ball.mid()
    for order in reversed(range(last)):
        total = total * (ball - middle) + derivative(order, middle) / math.factorial(order)
    return total


def _start(side: Side) -> Fraction:
    return Fraction(side.start, 1 << side.level)


def _end(side: Side) -> Fraction:
    return Fraction(side.end, 1 << side.level)


def _runs(sides: Iterable[Side]) -> list[list[Fraction]]:
    """The ends of the sides, in one list for each run of sides that touch."""
    return _joined([_start(side), _end(side)] for side in sides)


def _joined(grids: Iterable[list[Fraction]]) -> list[list[Fraction]]:
    runs: list[list[Fraction]] = []
    for grid in sorted(grids):
        if runs and runs[-1][-1] == grid[0]:
            runs[-1] += grid[1:]
        else:
            runs.append(list(grid))
    return runs


def scan_points(low: Ball, high: Ball, count: int) -> Array:
    """Exact points of an open interval, crowding towards both ends."""
    middle = [arb(value) for value in np.sin(np.pi * (np.arange(count) + 0.47) / count / 2) ** 2]
    near = [arb(2) ** -depth for depth in _END_DEPTHS]
    fractions = sorted([*near, *middle, *(1 - distance for distance in near)])
    return midpoints(low + (high - low) * ball_array(fractions))


def sign_changes(points: Array, values: Array) -> list[Bracket]:
    """Neighbouring points at which the values certainly have opposite signs."""
    signs = map(sign_of, np.broadcast_to(values, points.shape))
    known = [(point, sign) for point, sign in zip(points, signs, strict=True) if sign]
    return [(a, b) for (a, first), (b, second) in itertools.pairwise(known) if first != second]


def enclose_root(function: Callable[[Ball], Ball], low: Ball, high: Ball) -> Ball:
    """A ball within a bracket in which `function` is proved to change its sign.

    It is right to the working precision, unless the root is too flat for eight times as many bits.
    """
    bits = ctx.prec
    for factor in (1, 2, 4, 8):
        with working_bits(factor * bits + 32):
            guess = refine_root(function, low, high).mid()
            step = (abs(guess).max((high - low) * arb(2) ** -bits) * arb(2) ** -(bits + 8)).mid()
            start, end = (guess - step).max(low), (guess + step).min(high)
            if sign_of(function(start)) * sign_of(function(end)) < 0:
                return start.union(end)
    return low.union(high)


def refine_root(function: Callable[[Ball], Ball], low: Ball, high: Ball) -> Ball:
    """An estimate of a root in a bracket, by secants, and by bisection where they stall."""
    bits = ctx.prec
    with working_bits(bits + 32):
        low, high = low.mid(), high.mid()
        tolerance = (abs(low).max(abs(high)) * arb(2) ** -bits).mid()
        older, newer = (low, function(low).mid()), (high, function(high).mid())
        low_sign, last_step, step = sign_of(older[1]), 4 * (high - low), 2 * (high - low)
        while high - low > 2 * tolerance:
            move = (newer[1] * (older[0] - newer[0]) / (newer[1] - older[1])).mid()
            if abs(move) < tolerance:  # step across the root, to close the bracket
                move = tolerance if newer[0] == low else -tolerance
            point = (newer[0] + move).mid()
            if not (low < point < high and abs(move) < last_step / 2):
                point = ((low + high) / 2).mid()
            last_step, step = step, abs(point - newer[0])
            value = function(point)
            if not sign_of(value):
                return arb(point, tolerance)
            low, high = (point, high) if sign_of(value) == low_sign else (low, point)
            older, newer = newer, (point, value.mid())
        return low.union(high)
