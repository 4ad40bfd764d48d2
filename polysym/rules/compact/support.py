"""The parts of a weight that have one sign: a fine rule for each, and where its nodes may lie."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.errors import InputError, PolysymError
from polysym.core.lazy import cached_property
from polysym.core.precision import Array
from polysym.rules.compact.frame import Frame, Measure
from polysym.weights.weight import Weight

_MARGIN = 1e-8  # between a node and the edge, as a share of the support's extent
_AROUND = np.array([0, *np.exp(2j * np.pi * (np.arange(5) + 0.1) / 5)])
_NEGLIGIBLE = 1e-16


@dataclass(frozen=True, eq=False)
class Part:
    """`sign` times a weight, where that is positive. The masses of `measure` are positive."""

    weight: Weight
    sign: int
    measure: Measure

    @cached_property
    def frame(self) -> Frame:
        """The frame of the standard position."""
        return Frame.of(self.measure)

    @cached_property
    def _lengths(self) -> tuple[float, float, float]:
        """The two radii, and a margin that rounding the absolute coordinates cannot cross."""
        outer, inner, x, y = map(float, self.weight.domain.floats({}))
        blur = self.frame._replace(x0=np.hypot(x, y) + outer).rounding
        return inner, outer, max(_MARGIN, 4 * blur)

    def is_inside(self, points: Array) -> Array:
        """Which points u + iv of the standard position lie strictly inside the support.

        The weight must be about as large all around a point, which rules out zeros and poles too.
        """
        inner, outer, margin = self._lengths
        probes = points + margin * _AROUND[:, None]
        dx, dy, _ = self.frame.original(Measure(probes.real, probes.imag, np.ones(1)))
        radii = np.hypot(dx, dy)
        inside: Any = ((radii < outer) & ((radii > inner) | (inner == 0))).all(axis=0)
        if inside.any():
            values = self.sign * self.weight.values(dx[:, inside], dy[:, inside]).real
            low, high = values.min(axis=0), values.max(axis=0)
            inside[inside] = (low > 0) & (high < 1.5 * low)
        return inside


def fine_rule(weight: Weight, degree: int) -> Measure:
    """Many points, with the moments of a real weight up to `degree`."""
    # Twice the degree puts points all over the support, and leaves no polynomial zero at them all.
    dx, dy, masses, _ = weight.measure(2 * degree + 2)
    if np.imag(masses).any():
        raise InputError("a complex weight has no rule with positive weights; use grid_rule")
    return Measure(dx, dy, masses.real)


def _positive(measure: Measure, sign: int) -> Measure:
    kept = sign * measure.masses > 0
    return Measure(measure.x[kept], measure.y[kept], sign * measure.masses[kept])


def definite_parts(weight: Weight, whole: Measure, degree: int) -> list[Part]:
    """The positive and the negative part of a weight, where they are more than rounding.

    A formula is cut along its zeros. Of a callable or data the fine rule `whole` is merely sorted
    by sign, so that each part is rough at its edge, while their difference is still exact.
    """
    halves = {sign: _positive(whole, sign) for sign in (1, -1)}
    least = _NEGLIGIBLE * abs(whole.masses).sum()
    halves = {sign: half for sign, half in halves.items() if half.masses.sum() > least}
    if len(halves) == 2 and weight.is_formula:
        with contextlib.suppress(PolysymError):
            cut = {sign: weight * sp.Heaviside(sign * weight.expression) for sign in halves}
            halves = {sign: _positive(fine_rule(cut[sign], degree), sign) for sign in halves}
    return [Part(weight, sign, half) for sign, half in halves.items()]
