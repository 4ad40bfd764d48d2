"""Suprema over intervals and rectangles, enclosed by bisection in ball arithmetic."""

import heapq
import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb

from polysym.core.precision import Ball, log2_size
from polysym.geometry.charts.bounds import INFINITE

# A side is a part of [0, 1]: its ends are dyadic, so exact as floats, and equal for a point.
Side = tuple[float, float]
Box = tuple[Side, ...]

BITS = 128
_NARROWEST = 2.0**-30
_STEPS_AN_OCTAVE = 64
_RUNGS = range(-14 * _STEPS_AN_OCTAVE, 8 * _STEPS_AN_OCTAVE + 1)


@dataclass(frozen=True)
class Supremum:
    """`lower` <= sup |function| <= `upper`. `lower` is attained, so it is the better guess."""

    lower: Ball
    upper: Ball


def upper_end(ball: Ball) -> Ball:
    """An exact number that is at least |ball|; infinity if the ball is not finite."""
    return ball.abs_upper() if ball.is_finite() else INFINITE


def span(side: Side, low: Ball, high: Ball) -> Ball:
    """The ball that a side stands for, when [0, 1] is mapped to [low, high]."""
    start, end = (low + (high - low) * place for place in side)
    return start.union(end)


def _halves(box: Box, lengths: Sequence[float]) -> list[Box]:
    axis = max(range(len(box)), key=lambda index: (box[index][1] - box[index][0]) * lengths[index])
    start, end = box[axis]
    sides = (start, (start + end) / 2), ((start + end) / 2, end)
    return [(*box[:axis], side, *box[axis + 1 :]) for side in sides]


def _probe(box: Box) -> Box:
    """A point of the box: on the boundary if it can be, as maxima often are."""
    places = (end if end == 1 else start if start == 0 else (start + end) / 2 for start, end in box)
    return tuple((place, place) for place in places)


def supremum(
    values_on: Callable[[Box], Ball], lengths: Sequence[float], *, slack: float, splits: int
) -> Supremum:
    """Enclose the supremum of |function|, given a ball that holds its values on any box.

    `lengths` weighs the sides against each other; one of length 0 is of no effect. The box of the
    largest bound is halved until the bounds differ by the factor `slack`, or `splits` times. The
    upper bound is valid wherever that stops.
    """
    order = itertools.count()

    def entry(box: Box) -> tuple[float, int, Ball, Box]:
        upper = upper_end(values_on(box))
        # The newest of equal boxes comes first, so a singular point is reached depth first.
        return -log2_size(upper), -next(order), upper, box

    whole = tuple((0.0 if length else 1.0, 1.0) for length in lengths)
    pending, lower = [entry(whole)], arb(0)
    for _ in range(splits):
        _, _, upper, box = pending[0]
        attained = values_on(_probe(box))
        if attained.is_finite():
            lower = lower.max(attained.abs_lower())
        is_tiny = max(end - start for start, end in box) < _NARROWEST
        if is_tiny or (upper.is_finite() and (slack == math.inf or upper <= lower * slack)):
            break
        heapq.heappop(pending)
        for half in _halves(box, lengths):
            heapq.heappush(pending, entry(half))
    return Supremum(lower, max(upper for _, _, upper, _ in pending))


def best_width(bound_at: Callable[[float], Ball]) -> tuple[Ball, float]:
    """The least value found of a bound that holds for every width > 0, and its width.

    The bound is taken to fall and then rise, perhaps to infinity. Widths come from one fixed
    ladder, so that callers can cache what they compute for each.
    """
    sizes: dict[int, float] = {}

    def width(rung: int) -> float:
        return 2.0 ** (rung / _STEPS_AN_OCTAVE)

    def size(rung: int) -> float:
        if rung not in sizes:
            sizes[rung] = log2_size(bound_at(width(rung))) if rung in _RUNGS else math.inf
        return sizes[rung]

    starts = range(0, _RUNGS.start, -3 * _STEPS_AN_OCTAVE)
    best = next((rung for rung in starts if size(rung) < math.inf), None)
    if best is None:
        return INFINITE, 0.0
    step = _STEPS_AN_OCTAVE
    while step:
        neighbours = best + step, best - step
        better = next((rung for rung in neighbours if size(rung) < size(best)), None)
        if better is not None:
            best = better
        elif max(map(size, neighbours)) < size(best) + 0.5:
            break
        else:
            step //= 2
    return upper_end(bound_at(width(best))), width(best)
