"""Proved upper bounds of analytic formulas on products of complex regions, by subdivision."""

import heapq
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import acb, arb

from polysym.core.precision import log2_size, working_bits
from polysym.evaluate.analytic import analytic_value
from polysym.evaluate.balls import ball_value

BOUND_BITS = 64
INFINITE = arb("inf")
_MAX_DEPTH = 120

# The middle and half the width of each real side of a box: two sides to a variable.
Sides = tuple[tuple[arb, arb], ...]


@dataclass(frozen=True)
class Region:
    """The part of `box` outside all balls that `misses` is true of."""

    box: acb
    misses: Callable[[acb], bool] = lambda _: False


def _ball(number: Any) -> arb:
    return ball_value(number) if isinstance(number, sp.Basic) else arb(number)


def interval(low: Any, high: Any, height: Any = 0) -> Region:
    """low <= Re z <= high and |Im z| <= height. Numbers are SymPy's, Python's or balls."""
    return Region(acb(_ball(low).union(_ball(high)), arb(0, _ball(height).abs_upper())))


def strip(height: Any) -> Region:
    """One period of |Im phi| <= height."""
    return interval(0, 2 * arb.pi(), height)


def disc(center: Any, radius: Any) -> Region:
    """|z - center| <= radius, about a real centre."""
    middle, size = _ball(center), _ball(radius)
    box = interval(middle - size, middle + size, size).box
    return Region(box, lambda z: (z - middle).abs_lower() > size)


def ellipse(low: Any, high: Any, rho: Any) -> Region:
    """The Bernstein ellipse with foci low and high, and semi-axes of sum rho (high - low)/2."""
    start, end, rho = _ball(low), _ball(high), _ball(rho)
    middle, quarter = (start + end) / 2, (end - start) / 4
    major, minor = quarter * (rho + 1 / rho), quarter * (rho - 1 / rho)

    def misses(z: acb) -> bool:
        across, up = (z.real - middle).abs_lower() / major, z.imag.abs_lower() / minor
        return across * across + up * up > 1

    return Region(interval(middle - major, middle + major, minor).box, misses)


def _balls(sides: Sides) -> list[acb]:
    pairs = zip(sides[::2], sides[1::2], strict=True)
    return [acb(arb(*real), arb(*imaginary)) for real, imaginary in pairs]


def _halves(sides: Sides, index: int) -> list[Sides]:
    middle, half = sides[index]
    parts = ((middle - half / 2, half / 2), (middle + half / 2, half / 2))
    return [(*sides[:index], part, *sides[index + 1 :]) for part in parts]


def upper_bound(
    expression: sp.Expr,
    regions: dict[sp.Symbol, Region],
    *,
    real: Sequence[sp.Symbol] = (),
    slack: float = 2.0,
    max_boxes: int = 2000,
) -> arb:
    """An exact upper bound of |expression| with each variable in its region, or infinity.

    A finite bound proves also that the formula is analytic on that closed set, except in the
    variables listed in `real`, whose regions must be real intervals. Subdivision stops once the
    bound is within the factor `slack` of a value seen, or after `max_boxes` evaluations.
    """
    regions = {name: region for name, region in regions.items() if expression.has(name)}
    serial = itertools.count()
    # The largest bound comes first; among unproved boxes the smallest, to fail early.
    queue: list[tuple[float, int, int, arb, Sides]] = []

    def size(balls: list[acb]) -> arb:
        pairs = zip(regions, balls, strict=True)
        point = {name: ball.real if name in real else ball for name, ball in pairs}
        value = analytic_value(expression, point, real)
        return value.abs_upper() if value.is_finite() else INFINITE

    def is_outside(balls: list[acb]) -> bool:
        return any(each.misses(ball) for each, ball in zip(regions.values(), balls, strict=True))

    def add(sides: Sides, depth: int, known: arb) -> None:
        if not is_outside(balls := _balls(sides)):
            bound = min(size(balls), known)
            heapq.heappush(queue, (-log2_size(bound), -depth, next(serial), bound, sides))

    with working_bits(BOUND_BITS):
        parts = [part for region in regions.values() for part in (region.box.real, region.box.imag)]
        whole = tuple((part.mid(), part.rad()) for part in parts)
        open_sides = [index for index, (_, half) in enumerate(whole) if half > 0]
        add(whole, 0, INFINITE)
        seen = arb(0)
        for _ in range(max_boxes // 3 if open_sides else 0):
            _, height, _, bound, sides = queue[0]
            middle = [ball.mid() for ball in _balls(sides)]
            seen = seen if is_outside(middle) else max(seen, size(middle))
            if not seen.is_finite() or bound <= seen * slack or -height > _MAX_DEPTH:
                break
            heapq.heappop(queue)
            for half in _halves(sides, open_sides[-height % len(open_sides)]):
                add(half, 1 - height, bound)
        return max(entry[3] for entry in queue)
