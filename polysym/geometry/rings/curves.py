"""Curves along which a weight has a kink, a jump, a singularity or a narrow peak."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache, reduce

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.lazy import cached_property
from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.evaluate.analytic import range_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import rational
from polysym.evaluate.floats import float_value
from polysym.evaluate.singularities import nodes
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.harmonics import Sinusoid, as_sinusoid, is_trigonometric
from polysym.geometry.polar.ordering import Breaks, recognised
from polysym.geometry.polar.roots import locate_roots, merged, turning_points, zero_factors
from polysym.geometry.rings.limits import NEARLY_TANGENT
from polysym.geometry.rings.plane_roots import CommonZero, common_zero_radii
from polysym.numerics.roots import refine_root, sign_changes
from polysym.numerics.subdivision import Side

_LEVEL = sp.Symbol("level", real=True)


@dataclass(frozen=True)
class Curve:
    """The zeros of `function`(r, phi).

    `angles` lists them as formulas in r, which are NaN on the circles that the curve misses. It
    is None when they must be solved for on each circle.
    """

    function: sp.Expr
    angles: tuple[sp.Expr, ...] | None
    sinusoid: Sinusoid | None = None
    is_singular: bool = False  # if so, where it comes close to zero matters too
    is_proved: bool = True  # whether it is proved that `angles` lists all the zeros

    @cached_property
    def _slope(self) -> sp.Expr:
        return self.function.diff(phi)

    def cuts(self, radius: Ball) -> list[Ball]:
        """The angles at which to split the integral over one circle."""
        if self.angles is None:
            return self._solved_cuts(radius)
        values = [ball_value(angle, {r: radius}) for angle in self.angles]
        zeros = [value for value in values if value.is_finite()]
        if zeros or not self.is_singular or not self.sinusoid:
            return zeros
        m, phase = self.sinusoid.frequency, ball_value(self.sinusoid.phase)
        return [(phase + arb.pi() * half_turns) / m for half_turns in range(2 * m)]

    def _solved_cuts(self, radius: Ball) -> list[Ball]:
        def solve(function: sp.Expr, grid: Array) -> list[Ball]:
            def at(angle: Ball) -> Ball:
                return ball_value(function, {r: radius, phi: angle})

            return [refine_root(at, *bracket) for bracket in sign_changes(grid, at(grid))]

        count = 16 * max(4, self._waviness(radius))
        steps = np.arange(-1, count + 1) + 0.37
        grid = ball_array([arb(2 * math.pi * step / count) for step in steps])
        extrema = solve(self._slope, grid)
        zeros = solve(self.function, np.sort(np.append(grid, [point.mid() for point in extrema])))
        return zeros + extrema if self.is_singular else zeros

    def _waviness(self, radius: Ball) -> int:
        """The number of turns of the function on the circle, from a fine float grid."""
        values = float_value(
            self.function, {r: float(radius), phi: np.linspace(0, 2 * np.pi, 1024)}
        )
        return int(np.count_nonzero(np.diff(np.sign(np.diff(values)))))

    def critical_radii(self, low: sp.Expr, high: sp.Expr) -> Breaks:
        """The radii at which the curve touches a circle, or comes closest to doing so."""
        if self.sinusoid:
            mean, amplitude = self.sinusoid.mean, self.sinusoid.amplitude
            radii, is_proved = locate_roots(self.sinusoid.discriminant, r, low, high)
            for envelope in (mean - amplitude, mean + amplitude) if self.is_singular else ():
                radii += turning_points(envelope, r, low, high)
            return Breaks(radii, is_proved)
        if self.angles is not None:
            return Breaks(())
        summits = common_zero_radii(self.function.diff(r), self._slope, low, high)
        tangents = common_zero_radii(self.function, self._slope, low, high)
        bends = common_zero_radii(self.function, self._slope.diff(phi), low, high)
        return Breaks((*summits, *tangents, *filter(self._nearly_touches, bends)), False)

    def _nearly_touches(self, point: CommonZero) -> bool:
        """Whether the curve runs almost along the circle there, which makes the modes steep."""
        radius, angle = map(float, point.definition[2:])
        parts = self._slope, r * self.function.diff(r)
        along, across = (abs(float_value(part, {r: radius, phi: angle})) for part in parts)
        return bool(along < NEARLY_TANGENT * across)

    def meeting_radii(self, other: "Curve", low: sp.Expr, high: sp.Expr) -> Breaks:
        """The radii at which two curves cross."""
        mine, theirs = self.sinusoid, other.sinusoid
        if mine and theirs and mine.frequency == theirs.frequency:
            # Eliminate phi: both are linear in the cosine and sine of the same angle.
            gap = mine.phase - theirs.phase
            u, v = mine.mean / mine.amplitude, theirs.mean / theirs.amplitude
            cos_gap = sp.expand_trig(sp.cos(gap))
            eliminant = sp.expand(u**2 + v**2 - 2 * u * v * cos_gap - 1 + cos_gap**2)
            return locate_roots(eliminant, r, low, high)
        explicit = [curve for curve in (self, other) if curve.angles is not None]
        if not explicit:
            return Breaks(tuple(common_zero_radii(self.function, other.function, low, high)), False)
        first = min(explicit, key=lambda curve: sp.Tuple(*curve.angles or ()).has(r))
        function = (other if first is self else self).function
        along = [function.xreplace({phi: angle}) for angle in first.angles or ()]
        return merged((locate_roots(trace, r, low, high) for trace in along), low, high)


SEAM = Curve(phi, (sp.S.Zero, 2 * sp.pi))


@lru_cache(maxsize=1024)
def curves_of(function: sp.Expr, low: sp.Expr, high: sp.Expr, is_singular: bool) -> list[Curve]:
    """The curves that make up the zeros of one factor that depends on phi."""
    wave = as_sinusoid(function)
    if wave:
        opening = recognised_angle(sp.acos(sp.cancel(-wave.mean / wave.amplitude)))
        angles = [
            (wave.phase + side * opening + 2 * sp.pi * turn) / wave.frequency
            for turn in range(wave.frequency if opening.is_real is not False else 0)
            for side in (-1, 1)
        ]
        return [Curve(function, tuple(angles), wave, is_singular)]
    if not function.has(r):
        rays, is_proved = locate_roots(function, phi, sp.S.Zero, 2 * sp.pi)
        if is_singular:
            rays += turning_points(function, phi, sp.S.Zero, 2 * sp.pi)
        return [Curve(function, (sp.S.Zero, *rays), None, is_singular, is_proved)]
    return _level_curves(function, low, high, is_singular) or [
        Curve(function, None, None, is_singular)
    ]


def recognised_angle(angle: sp.Expr) -> sp.Expr:
    """An angle as a fraction of pi, if it is one."""
    return recognised(angle) if angle.is_number and angle.is_real else angle


def _range_of(wave: Sinusoid, low: sp.Expr, high: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """An open interval that is proved to hold the values of a sinusoid on an annulus."""
    with working_bits(64):
        ends = ball_value(low), ball_value(high)
        rings = ball_array([Side(step, step + 1, 4).ball(*ends) for step in range(16)])
        mean, size = (range_value(part, {r: rings}) for part in (wave.mean, wave.amplitude))
        values = reduce(arb.union, mean + size * np.full(len(rings), arb(0, 1)))
        if not values.is_finite():
            return None
        margin = values.rad() / 8
        return rational(values.lower() - margin), rational(values.upper() + margin)


def _level_curves(function: sp.Expr, low: sp.Expr, high: sp.Expr, singular: bool) -> list[Curve]:
    """The zeros of F(u), with u a sinusoid, are the curves on which u is a root of F."""
    for inner in (*nodes(function), r * sp.cos(phi), r * sp.sin(phi)):
        if inner == function or not (isinstance(inner, sp.Expr) and is_trigonometric(inner)):
            continue
        if not (wave := as_sinusoid(inner)) or (outer := function.subs(inner, _LEVEL)).has(r, phi):
            continue
        if (ends := _range_of(wave, low, high)) is None:
            continue
        levels, is_proved = locate_roots(outer, _LEVEL, *ends)
        if singular:
            levels += turning_points(outer, _LEVEL, *ends)
        # With no level in range, one that is never reached still shows where u is extreme.
        factors = [part for level in levels or ends[:1] for part in zero_factors(inner - level)]
        return [
            replace(curve, is_proved=is_proved and curve.is_proved)
            for factor in factors
            if factor.has(phi)
            for curve in curves_of(factor, low, high, singular)
        ]
    return []
