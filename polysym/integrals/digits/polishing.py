"""Newton's method on balls, with derivatives from differences, which high precision makes exact."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import arb, ctx

from polysym.core.precision import Array, Ball, ball_array, elementwise, log2_size, working_bits
from polysym.integrals.digits import limits

# A function of two arrays of balls.
Function = Callable[[Array, Array], Array]


def slope(function: Function, axis: int, size: float) -> Function:
    """A partial derivative, right to two thirds of the working precision. `size` is a length."""

    def derivative(first: Array, second: Array) -> Array:
        step = arb(size) * arb(2) ** -(ctx.prec // 3)
        shift = (0, step) if axis else (step, 0)
        ahead = function(first + shift[0], second + shift[1])
        return (ahead - function(first - shift[0], second - shift[1])) / (2 * step)

    return derivative


class CommonZero:
    """A simple common zero of two functions, near a start, to any precision.

    The functions are evaluated with `factor` times the bits that are asked for. `sizes` are the
    scales of the two variables.
    """

    def __init__(
        self, pair: Sequence[Function], start: Sequence[float], sizes: Sequence[float], factor: int
    ) -> None:
        self._pair, self._sizes, self._factor = pair, sizes, factor
        self._point, self._bits = [arb(value) for value in start], 0

    def at(self, bits: int) -> list[Ball] | None:
        """Its coordinates, or None if Newton's method does not converge fast."""
        if bits > self._bits:
            bits = 128 * math.ceil(bits / 128)
            with working_bits(self._factor * bits + 64):
                if not self._polish(bits):
                    return None
            self._bits = bits
        blurs = (arb((1, -self._bits)) * size for size in self._sizes)
        return [arb(value, blur) for value, blur in zip(self._point, blurs, strict=True)]

    def _polish(self, bits: int) -> bool:
        h, k = (arb(size) * arb(2) ** -(ctx.prec // 2 // self._factor) for size in self._sizes)
        for _ in range(limits.NEWTON_STEPS):
            a, b = self._point
            places = ball_array([a, a + h, a]), ball_array([b, b, b + k])
            (f, fa, fb), (g, ga, gb) = (np.broadcast_to(each(*places), 3) for each in self._pair)
            fa, fb, ga, gb = (fa - f) / h, (fb - f) / k, (ga - g) / h, (gb - g) / k
            determinant = fa * gb - fb * ga
            steps = (gb * f - fb * g) / determinant, (fa * g - ga * f) / determinant
            moved = max(log2_size(s / size) for s, size in zip(steps, self._sizes, strict=True))
            if moved > -1:
                return False
            self._point = [(a - steps[0]).mid(), (b - steps[1]).mid()]
            if moved < -bits:
                return True
        return False


def _parabola_step(before: Ball, value: Ball, after: Ball, sign: int) -> Ball:
    half_slope, bend = (after - before) / 4, (after + before) / 2 - value
    root = sign * (half_slope * half_slope - bend * value).sqrt()
    if sign * half_slope.mid() > 0:
        return -value / (half_slope + root)
    return (root - half_slope) / bend


def _step_or_vertex(before: Ball, value: Ball, after: Ball, sign: int) -> tuple[Ball, bool]:
    step = _parabola_step(before, value, after, sign)
    if step.is_finite():
        return step, True
    return (before - after) / (after + before - 2 * value) / 2, False


# Of the parabola through the values at -1, 0 and 1, the root at which its slope has a given sign.
parabola_root = elementwise(_parabola_step, 4)


def roots_near(function: Callable[[Array, Array], Array], seeds: Array, sign: int) -> Array:
    """Positive roots at which the slopes have a sign; NaN where none is found.

    `function(indices, points)` gives the values for some of the seeds, a row for each. Each step
    solves the osculating parabola (Cauchy's method), which keeps a nearly double root apart from
    its twin.
    """
    roots, points = np.full(len(seeds), arb("nan"), object), seeds.copy()
    waiting, width = np.arange(len(seeds)), arb(2) ** -(ctx.prec // 6)
    stencil, rounding = ball_array([1 - width, arb(1), 1 + width]), arb(2) ** (3 - ctx.prec)
    # At a nearly triple root, a step gains only about one bit.
    for _ in range(limits.NEWTON_STEPS + ctx.prec // 2):
        values, unsettled = function(waiting, points[waiting, None] * stencil), []
        for index, (before, value, after) in zip(waiting, values, strict=True):
            step, is_root = _step_or_vertex(before, value, after, sign)
            step *= width * points[index]
            if not step.is_finite() or (not is_root and step.contains(0)):
                continue
            if is_root and abs(step.mid()) <= (step.rad() + points[index] * rounding).mid():
                roots[index] = points[index] + arb(0, step.abs_upper())
            elif is_root or abs(step) > points[index] * width**2:
                points[index] = (points[index] + step).mid().max(points[index] / 4).mid()
                unsettled.append(index)
        if not unsettled:
            break
        waiting = np.array(unsettled)
    return roots
