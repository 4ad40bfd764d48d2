"""Bounds of f where one of r and phi is complex, and the other stays real.

The formula need be analytic in the complex variable only: r^(5/2) exp(x) has a bound on a strip.
For their use, see L. N. Trefethen and J. A. C. Weideman, The exponentially convergent trapezoidal
rule, SIAM Review 56 (2014).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball, log2_size, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.functions import classes_where
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.bounds import Region, interval, strip, upper_bound
from polysym.geometry.polar.smoothness import is_periodic
from polysym.numerics.subdivision import INFINITE, upper_end
from polysym.theorems.limits import BITS, EDGE_BOXES, STRIP_BOXES

_TRIAL_HEIGHTS = [8.0**-power for power in range(5)]
_ANGLE = sp.Dummy("angle")
_ANY_FINITE = arb((1, 2**40))  # The first finite bound meets this slack.
_STEPS_AN_OCTAVE = 64
_RUNGS = range(-14 * _STEPS_AN_OCTAVE, 8 * _STEPS_AN_OCTAVE + 1)
_EVEN = classes_where(lambda function: function.parity == 1)
_ODD = classes_where(lambda function: function.parity == -1)


@dataclass(frozen=True)
class PolarFormula:
    """A formula in r and phi, on low <= r <= high."""

    expression: sp.Expr
    low: sp.Expr
    high: sp.Expr


def _on_strip(
    expression: sp.Expr, angle: sp.Symbol, height: float, other: sp.Symbol, values: Region
) -> Ball:
    """Bound a formula for |Im angle| <= height, with the `other` variable real."""

    def bound(region: Region, slack: float, boxes: int) -> Ball:
        regions = {angle: region, other: values}
        return upper_bound(expression, regions, real=[other], slack=slack, max_boxes=boxes)

    crude = bound(strip(height), _ANY_FINITE, STRIP_BOXES)
    if not crude.is_finite():
        return INFINITE
    # By the maximum principle it is largest on an edge. A real formula has one size on both edges.
    edges = (height, -height) if expression.has(sp.I) else (height,)
    return min(
        crude, max(bound(Region(strip(0).box + acb(0, edge)), 2, EDGE_BOXES) for edge in edges)
    )


@lru_cache(maxsize=4096)
def strip_bound(f: PolarFormula, height: float) -> Ball:
    """A bound of |f| for |Im phi| <= height; infinite unless f is periodic and analytic there."""
    if not is_periodic(f.expression):
        return INFINITE
    with working_bits(BITS):
        return _on_strip(f.expression, phi, height, r, interval(f.low, f.high))


@lru_cache(maxsize=4096)
def ellipse_bound(f: PolarFormula, height: float) -> Ball:
    """A bound of |f| for r^2 in the ellipse with foci low^2 and high^2 and parameter e^height.

    It is infinite unless each r^-k f_(k,l)(r) is an analytic function of r^2 there.
    """
    middle, half = (f.high**2 + f.low**2) / 2, (f.high**2 - f.low**2) / 2
    with working_bits(BITS):
        if f.low == 0 and is_regular_at_center(f.expression):
            radius = f.high * sp.cos(_ANGLE / 2)
        elif ball_value(middle / half) > arb(height).cosh():  # The centre lies outside.
            radius = sp.sqrt(middle + half * sp.cos(_ANGLE))
        else:
            return INFINITE
        return _on_strip(f.expression.xreplace({r: radius}), _ANGLE, height, phi, strip(0))


def has_strip(f: PolarFormula) -> bool:
    """Whether f is proved analytic in phi, on one strip for all radii."""
    return any(strip_bound(f, height).is_finite() for height in _TRIAL_HEIGHTS)


def has_ellipse(f: PolarFormula) -> bool:
    """Whether the profiles of f are proved analytic in r^2."""
    return any(ellipse_bound(f, height).is_finite() for height in _TRIAL_HEIGHTS)


def is_regular_at_center(expression: sp.Expr) -> bool:
    """Whether a formula, if analytic in r, is analytic in x and y at the centre too."""
    grade = _grade(expression)
    return grade is not None and grade >= 0 and grade % 2 == 0


def _grade(node: sp.Basic) -> int | None:
    """An e such that n - |m| is one of e, e + 2, ... in each term r^n exp(i m phi) of a formula."""
    if not node.has(r, phi):
        return 0
    if node.is_Symbol:
        return 1 if node == r else None
    if isinstance(node, sp.cos | sp.sin | sp.exp):
        frequency = node.args[0].diff(phi) / (sp.I if isinstance(node, sp.exp) else 1)
        if frequency.is_Integer and not node.has(r):
            return -abs(int(frequency))
    grades = [_grade(part) for part in node.args]
    known = [grade for grade in grades if grade is not None]
    if len(known) < len(grades):
        return None
    if node.is_Mul:
        return sum(known)
    if node.is_Add:
        return min(known) if len({grade % 2 for grade in known}) == 1 else None
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return known[0] * int(node.exp)
    if min(known) < 0:
        return None
    if isinstance(node, sp.besselj | sp.besseli) and node.args[0].is_Integer:
        return known[1] * abs(int(node.args[0]))
    if isinstance(node, _ODD):
        return known[0]
    return 0 if isinstance(node, _EVEN) or not any(grade % 2 for grade in known) else None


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
