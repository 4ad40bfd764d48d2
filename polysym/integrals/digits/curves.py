"""A sector of a chart, and the curves that cross it, at any precision."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from flint import arb, ctx

from polysym.core.precision import Array, Ball, ball_array, log2_size, midpoints
from polysym.integrals.digits.charts import Chart, Level, Points, Rays
from polysym.integrals.digits.line_rules import Nodes
from polysym.integrals.digits.outline import LOGITS, MIDDLE
from polysym.integrals.digits.polishing import parabola_root, roots_near

Value = TypeVar("Value")
_KEPT_RULES = 6  # a box has two rules, and the boxes along a ray share them


def _remembered(kept: dict[Nodes, Any], nodes: Nodes, compute: Callable[[], Value]) -> Value:
    """What was computed for these nodes at this precision or a higher one, or else `compute()`."""
    bits, value = kept.pop(nodes, (0, None))
    if bits < ctx.prec:
        bits, value = ctx.prec, compute()
    kept[nodes] = bits, value
    if len(kept) > _KEPT_RULES:
        del kept[next(iter(kept))]
    return value


class Sector:
    """The rays of a chart between two angles. `ends` give those at the working precision."""

    def __init__(self, chart: Chart, rough_angles: tuple[float, float]) -> None:
        self.chart, self.rough_angles = chart, rough_angles
        self.ends: list[Callable[[], Ball]] = []
        self._kept: dict[Nodes, Any] = {}

    def rays(self, nodes: Nodes) -> tuple[Rays, Ball]:
        """The rays at fractions of the sector, and its width."""

        def compute() -> tuple[Rays, Ball]:
            low, high = (end() for end in self.ends)
            return Rays(nodes.places[:, None] * (high - low) + low), high - low

        return _remembered(self._kept, nodes, compute)


class Curve:
    """One root of a level on each ray of a sector: that near `rough`, with a slope of one sign."""

    def __init__(self, sector: Sector, level: Level, sign: int, rough: Array) -> None:
        self.sector, self.level, self._sign = sector, level, sign
        is_known = np.isfinite(rough)
        self._logits, self._logarithms = LOGITS[is_known], np.log(rough[is_known])
        self._middle = arb(rough[MIDDLE])
        self._kept: dict[Nodes, Any] = {}

    def rough_end(self, is_high: int) -> tuple[float, float]:
        """Its distance from the pole near one end of the sector, and how far off that may be."""
        last = np.exp(self._logarithms[::-1] if is_high else self._logarithms)[:2]
        return float(last[0]), float(2 * abs(last[0] - last[-1]) + 1e-6 * last[0])

    def radii(self, nodes: Nodes) -> Array:
        """A column of its distances from the pole; a circle about the pole has a single row."""
        return _remembered(self._kept, nodes, lambda: self._solved(nodes))

    def _solved(self, nodes: Nodes) -> Array:
        rays, chart = self.sector.rays(nodes)[0], self.sector.chart
        count = 1 if self.level.is_round else len(nodes.places)

        def values(chosen: Any, radii: Array) -> Array:
            return self.level.values(Points(chart, rays[chosen], radii))

        if self.level.is_quadratic:
            table = values(slice(count), ball_array([[arb(0), self._middle, 2 * self._middle]]))
            return (parabola_root(*table.T, self._sign)[:, None] + 1) * self._middle
        return roots_near(values, self._seeds(nodes.places[:count]), self._sign)[:, None]

    def _seeds(self, places: Array) -> Array:
        """Beyond the known rays, a curve that runs into the pole follows a power of the angle."""
        logits = np.array([log2_size(u) - log2_size(1 - u) for u in places]) * math.log(2)
        logarithms = np.interp(logits, self._logits, self._logarithms)
        if len(self._logits) > 1:
            powers = np.round(12 * np.diff(self._logarithms) / np.diff(self._logits)) / 12
            logarithms += max(powers[0], 0) * np.minimum(logits - self._logits[0], 0)
            logarithms += min(powers[-1], 0) * np.maximum(logits - self._logits[-1], 0)
        return midpoints(ball_array([arb(logarithm).exp() for logarithm in logarithms]))
