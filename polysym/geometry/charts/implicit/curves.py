"""The height of a level's zero as a function of the base, enclosed on real and on complex balls.

The tool is the interval Newton test with a parameter (A. Neumaier, Interval Methods for Systems of
Equations, Cambridge 1990, chapter 5). Let a level g be analytic on convex sets S x T, which hold
the point (m, t), and let

    N = t - (g(m, t) + g_s(S, T) (S - m)) / g_t(S, T).

If N lies in T, then for each s in S the level has one zero in T. It is simple and lies in N.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx

from polysym.core.precision import (
    Array,
    Ball,
    are_finite,
    ball_array,
    elementwise,
    midpoints,
    radii,
    real_parts,
    sign_of,
    upper_sizes,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.functions.record import NAN, ONE, UNPROVED, ZERO
from polysym.geometry.charts.implicit.levels import Interval, Level, Survey, flat_array
from polysym.geometry.charts.limits import COMPLEX_NEWTON_STEPS, INFLATIONS

Heights = tuple[Any, Any]  # enclosures of the height and of its slope
_REMEMBERED_CALLS, _REMEMBERED_BALLS = 64, 256  # for one curve, and in one call

hulls = elementwise(lambda a, b: a.union(b) if type(a) is type(b) else acb(a).union(acb(b)), 2)
_holds = elementwise(lambda outer, inner: inner.is_finite() and outer.contains(inner), 2)
_avoids_zero = elementwise(lambda ball: ball.is_finite() and not ball.contains(0))
_squares = elementwise(lambda size: acb(arb(0, size), arb(0, size)))


def _identity(ball: Ball) -> tuple[Any, ...]:
    """A key that is equal only for equal balls."""
    parts = (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)
    numbers = (number for part in parts for number in (part.mid(), part.rad()))
    return tuple(number.man_exp() if number.is_finite() else None for number in numbers)


@elementwise
def _inflated(offset: acb) -> acb:
    """A ball about 0 that holds another with room to spare, and is real if that one is."""
    if not offset.is_finite():
        return UNPROVED
    spare = offset.abs_upper() / 8
    across, up = (arb(0, 1.25 * part.abs_upper() + spare) for part in (offset.real, offset.imag))
    return acb(across, 0 if offset.imag.is_zero() else up)


def _newton_test(level: Level, axis: int, s: Array, m: Array, t: Array) -> tuple[Array, ...]:
    """The zeros near the points (m, t): their heights over s, their slopes, and those at m."""
    value, along, up = level.jet(axis, m, t)
    run = trial = s - m
    offsets, is_proved = -(value + along * run) / up, np.zeros(len(s), dtype=bool)
    for _ in range(INFLATIONS):
        trial = np.where(is_proved, trial, _inflated(offsets))
        _, along, up = level.jet(axis, s, t + trial)
        offsets = -(value + along * run) / up
        is_proved = _holds(trial, offsets).astype(bool)
        if not are_finite(offsets[~is_proved]).any():
            break
    results = t + offsets, -along / up, t - value / up
    return tuple(np.where(is_proved, result, UNPROVED) for result in results)


def _newton_step(t: arb, step: Ball, low: arb, high: arb) -> tuple[arb, arb, arb]:
    """The next guess and bracket. Bisection takes over where Newton's step leaves the bracket."""
    step = step.real.mid()
    low, high = (low, t) if step > 0 else (t, high)
    moved = (t - step).mid()
    return moved if low <= moved <= high else ((low + high) / 2).mid(), low, high


_newton_steps = np.frompyfunc(_newton_step, 4, 3)


@dataclass(frozen=True)
class Face:
    """A line of constant height. It serves as its own level, t - height."""

    height: sp.Expr

    @property
    def level(self) -> "Face":
        return self

    def at_points(self, axis: int, s: Any, t: Any) -> Any:
        return t - ball_value(self.height)

    on_balls = at_points

    def jet(self, axis: int, s: Any, t: Any) -> tuple[Any, Any, Any]:
        return self.at_points(axis, s, t), ZERO, ONE

    def over(self, s: Any, span: Interval, anchor: arb | None = None) -> Heights:
        return ball_value(self.height), ZERO


@dataclass(frozen=True, eq=False)
class Curve:
    """The zeros of a level in a box, where each line across the base holds at most one."""

    survey: Survey
    axis: int
    brackets: list[Interval | None]
    _recent: dict[Any, Heights] = field(default_factory=dict)

    @property
    def level(self) -> Level:
        return self.survey.level

    def _bracket(self, s: arb) -> Interval | None:
        index = self.survey.file_of(self.axis, s)
        return None if index is None else self.brackets[index]

    def is_over(self, s: arb) -> bool | None:
        """Whether the surveyed tiles hold a zero over a point; None if that is in doubt."""
        if (bracket := self._bracket(s)) is None:
            return False
        below, above = map(
            sign_of, real_parts(self.level.jet(self.axis, s, ball_array(bracket))[0])
        )
        return below != above if below and above else None

    def is_surveyed(self, s: arb, span: Interval) -> bool:
        """Whether it stays in the surveyed tiles over a ball at an end of its span."""
        low, high = self.survey.heights(self.axis)
        return bool(low < self.over(s, span)[0] < high)

    def over(self, s: Any, span: Interval, anchor: arb | None = None) -> Heights:
        """Its heights and slopes over balls. It must be in the surveyed tiles all over `span`.

        On real balls they hold where the balls are in the span. On complex balls they are those of
        the continuation from `anchor`, a point of the span; see `_continued`.
        """
        balls = flat_array(s)
        is_real = all(ball.imag.is_zero() for ball in balls)
        # Neighbouring rectangles, and the ellipses of one, ask for the same balls again and again.
        named = (*span, *balls[:_REMEMBERED_BALLS], *(() if is_real else (anchor,)))
        key = ctx.prec, len(balls), *map(_identity, named)
        if (results := self._recent.pop(key, None)) is None:
            results = (
                self._on_reals(real_parts(balls), span)
                if is_real
                else self._continued(balls, span, anchor)
            )
        if len(balls) < _REMEMBERED_BALLS:
            self._recent[key] = results
        if len(self._recent) > _REMEMBERED_CALLS:
            del self._recent[next(iter(self._recent))]
        return tuple(result.reshape(np.shape(s))[()] for result in results)

    def _on_reals(self, s: Array, span: Interval) -> Heights:
        first, last = span[0].upper(), span[1].lower()
        m = ball_array([min(max(ball.mid(), first), last) for ball in s])
        brackets = [self._bracket(point) or (NAN, NAN) for point in m]
        low, high = (ball_array(list(ends)) for ends in zip(*brackets, strict=True))
        # The step that is small enough is followed by two more, which each double the bits.
        share = arb(2) ** -(ctx.prec // 4) + radii(s) / (4 * (span[1] - span[0]))
        enough, t = midpoints((high - low) * share), midpoints((low + high) / 2)
        ends = low, high
        for _ in range(ctx.prec):
            value, _, up = self.level.jet(self.axis, m, t)
            before, (t, *ends) = t, _newton_steps(t, value / up, *ends)
            if not (abs(t - before) > enough).any():
                break
        heights, slopes, at_m = map(
            real_parts, _newton_test(self.level, self.axis, hulls(s, m), m, t)
        )
        # The zero in the bracket is the curve's, and so is the one that continues it.
        is_own = (low < at_m) & (at_m < high)
        return np.where(is_own, heights, NAN), np.where(is_own, slopes, NAN)

    def _continued(self, s: Array, span: Interval, anchor: arb) -> Heights:
        """The zero that is nearest to the tangent at the anchor, where it is proved simple.

        That defines one function for all balls. It is analytic where it is finite, and is the
        height of the curve at the anchor.
        """
        start, slope = self.over(anchor.mid(), span)

        def tangent(places: Array) -> Array:
            return start.mid() + slope.mid() * (places - anchor.mid())

        t = midpoints(tangent(m := midpoints(s)))
        for _ in range(COMPLEX_NEWTON_STEPS):
            value, _, up = self.level.jet(self.axis, m, t)
            t = midpoints(t - value / up)
        heights, slopes, at_m = _newton_test(self.level, self.axis, s, m, t)
        distance = upper_sizes(at_m - tangent(m) + (slopes - slope.mid()) * (s - m)) + start.rad()
        # A function is one to one on a convex set if its slopes there lie in a half plane.
        up = self.level.jet(self.axis, s, tangent(s) + _squares(distance))[2]
        is_nearest = (_avoids_zero(up) & are_finite(heights)).astype(bool)
        return np.where(is_nearest, heights, UNPROVED), np.where(is_nearest, slopes, UNPROVED)


Edge = Face | Curve
