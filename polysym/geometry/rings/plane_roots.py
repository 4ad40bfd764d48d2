"""Points of the plane at which two formulas vanish together, polished by Newton's method."""

from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, ctx

from polysym.core.errors import WeightError
from polysym.core.precision import Ball, working_bits
from polysym.evaluate.balls import ball_arithmetic
from polysym.evaluate.constants import NumericConstant
from polysym.evaluate.program import Program
from polysym.evaluate.symbols import phi, r
from polysym.evaluate.tape.graph import Untranslatable
from polysym.geometry.cells.crossings import common_zeros
from polysym.geometry.cells.paths import full_angle
from polysym.geometry.cells.scene import Scene
from polysym.geometry.domain import Domain

_SAME, _SAME_IF_MULTIPLE = 1e-13, 1e-6  # of the outer radius
_CENTER = 1e-10  # Within this, a zero is that of the polar coordinates themselves.


@lru_cache(maxsize=256)
def _system(first: sp.Expr, second: sp.Expr) -> Program:
    parts = [part for f in (first, second) for part in (f, f.diff(r), f.diff(phi))]
    return Program(parts, (r, phi))


def _newton_step(system: Program, radius: Ball, angle: Ball) -> tuple[Ball, Ball]:
    f, f_r, f_phi, g, g_r, g_phi = system.run(ball_arithmetic, radius, angle)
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
                steps = _newton_step(_system(first, second), radius, angle)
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
    """The radii of the isolated common zeros that the search for cells finds; it is no proof."""
    try:
        with np.errstate(all="ignore"):
            scene = Scene(Domain(high, inner_radius=low))
            points = common_zeros(scene, [scene(first), scene(second)], np.zeros(1, int))
    except Untranslatable as reason:
        raise WeightError(f"the zeros of {first!s:.80} were not found: {reason}") from None
    radii, angles = np.hypot(points.u, points.v), full_angle(points.u, points.v)
    zeros, last = [], float(max(scene.inner_radius[0], _CENTER * scene.radius[0]))
    for index in np.argsort(radii):
        # Rounding scatters a multiple zero, and symmetry repeats a radius.
        margin = (_SAME_IF_MULTIPLE if points.is_multiple[index] else _SAME) * scene.radius[0]
        if last + margin < radii[index] < scene.radius[0] - margin:
            last = radii[index]
            zeros.append(CommonZero(first, second, *map(sp.Rational, (last, angles[index]))))
    return zeros
