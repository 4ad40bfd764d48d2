"""Points of the plane at which two formulas vanish together, by Newton's method."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from polysym.core.precision import Ball, working_bits
from polysym.evaluate.balls import ball_arithmetic
from polysym.evaluate.constants import NumericConstant
from polysym.evaluate.floats import approximately, float_arithmetic
from polysym.evaluate.program import Arithmetic, Program
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.ordering import recognised

_SEEDS = 24, 61
_FLOAT_STEPS = 60
_SAME, _CLOUD = 1e-6, 1e-3  # of the outer radius
_MOST_CLOSE_ZEROS, _MOST_ISOLATED = 3, 48

Point = tuple[float, float]  # radius and angle


@lru_cache(maxsize=256)
def _system(first: sp.Expr, second: sp.Expr) -> Program:
    parts = [part for f in (first, second) for part in (f, f.diff(r), f.diff(phi))]
    return Program(parts, (r, phi))


def _newton_step(system: Program, arithmetic: Arithmetic, radius: Any, angle: Any) -> Any:
    f, f_r, f_phi, g, g_r, g_phi = system.run(arithmetic, radius, angle)
    determinant = f_r * g_phi - f_phi * g_r
    return (f * g_phi - g * f_phi) / determinant, (g * f_r - f * g_r) / determinant


class CommonZero(NumericConstant):
    """`CommonZero(f, g, radius, angle)`: the radius of the common zero near that point."""

    def compute(self) -> Ball:
        first, second, *start = self.definition
        bits = ctx.prec
        radius, angle = (arb(float(value)) for value in start)
        before = ratio_before = arb(0)
        with working_bits(4 * bits):  # a multiple zero needs a multiple of the precision
            for _ in range(3 * bits):
                steps = _newton_step(_system(first, second), ball_arithmetic, radius, angle)
                if not all(step.is_finite() for step in steps):
                    break
                size = (abs(steps[0]) + radius * abs(steps[1])).mid()
                ratio, stride = size / before, 1
                # There the steps shrink by 1 - 1/m, and one m times as long goes most of the way.
                if 0.4 < ratio < 0.95 and abs(ratio - ratio_before) < 0.002:
                    stride = round(float(1 / (1 - ratio)))
                radius, angle = (
                    (radius - stride * steps[0]).mid(),
                    (angle - stride * steps[1]).mid(),
                )
                if size < radius * arb(2) ** -(bits + 8):
                    break
                before, ratio_before = size, ratio
            return arb(radius, radius * arb(2) ** -bits)


def common_zero_radii(first: sp.Expr, second: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Any]:
    """The radii of the isolated common zeros with low < r < high."""
    start, end = approximately(low), approximately(high)
    radius, angle = np.meshgrid(
        np.linspace(start, end, _SEEDS[0] + 2)[1:-1], np.linspace(0.05, 6.28, _SEEDS[1])
    )
    with np.errstate(all="ignore"):
        for _ in range(_FLOAT_STEPS):
            steps = _newton_step(_system(first, second), float_arithmetic, radius, angle)
            radius, angle = radius - steps[0], angle - steps[1]
        settled = np.abs(steps[0]) / end + np.abs(steps[1]) < _SAME / 10
        settled = settled & (radius > start + _SAME * end) & (radius < end * (1 - _SAME))
    points = sorted(zip(radius[settled], angle[settled] % (2 * np.pi), strict=True))
    distinct = [p for i, p in enumerate(points) if not i or p[0] - points[i - 1][0] > _SAME * end]
    zeros = [point for cloud in _clouds(distinct, _CLOUD * end) for point in _zeros_in(cloud)]
    if len(zeros) > _MOST_ISOLATED:  # they fill a curve, such as the crest of a ridge
        return [sp.Rational(point[0]) for point in (points[0], points[-1])]
    return [recognised(CommonZero(first, second, *map(sp.Rational, point))) for point in zeros]


def _clouds(points: list[Point], width: float) -> list[list[Point]]:
    clouds: list[list[Point]] = []
    for point in points:
        if clouds and point[0] - clouds[-1][-1][0] < width:
            clouds[-1].append(point)
        else:
            clouds.append([point])
    return clouds


def _zeros_in(cloud: list[Point]) -> list[Point]:
    """Rounding scatters the iterates round a multiple zero; one of them stands for all."""
    return cloud if len(cloud) <= _MOST_CLOSE_ZEROS else [cloud[len(cloud) // 2]]
