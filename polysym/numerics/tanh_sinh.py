"""The rule for an interval with singular ends: nested tanh-sinh sums, in balls.

H. Takahasi and M. Mori, Double exponential formulas for numerical integration, Publ. RIMS 9 (1974).
The functions must be analytic inside the interval. SciPy's `tanhsinh` has only float64, and
FLINT's integrator no singular ends.

`TanhSinh.refine` is the one loop that halves the step. `integral` is its simplest use.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    Ball,
    are_finite,
    ball_array,
    elementwise,
    midpoints,
    missing_bits,
    radii,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.numerics.limits import LAST_LEVEL, MAX_END_BITS, MAX_REACH

# Exact points, and the absolute error allowed at each, give one row of balls a point.
Functions = Callable[[Array, Array], Array]
# The two ends, at the working precision.
Ends = Callable[[], tuple[Ball, Ball]]
# Points and the weighted values there, a row for each, give an array of sums.
Summation = Callable[[Array, Array], Array]

FIRST_LEVEL = 2  # at level L the step is 2^-L
_UNIT = 2**LAST_LEVEL  # A node is known by its index, which counts the finest steps.
_SHIFT = 0.0137  # keeps nodes off the midpoint, where a formula may be 0/0
_FIELDS = "indices", "points", "weights", "values"

_lower_sizes = elementwise(lambda ball: ball.abs_lower())


@lru_cache(maxsize=2**16)
def unit_node(index: int, bits: int) -> tuple[Ball, Ball, float]:
    """A node's distance from the nearer end of [0, 1], the Jacobian, and -log2(distance)."""
    with working_bits(bits + 32 + 2 * abs(index) // _UNIT):
        t = arb(index) / _UNIT + _SHIFT
        growth = arb.pi() * (t if index >= 0 else -t).sinh()
        distance = 1 / (1 + growth.exp())
        jacobian = arb.pi() * t.cosh() * distance * (1 - distance)
        return distance.mid(), jacobian.mid(), min(float(growth), 1e18) / math.log(2) + 1


@dataclass(frozen=True)
class Samples:
    """The functions' values at the nodes of one level, in order along the interval."""

    indices: Array
    points: Array
    weights: Array
    values: Array

    @property
    def shares(self) -> Array:
        """The values times the weights, at the working precision."""
        return self.values * self.weights[:, None]

    @property
    def coarser(self) -> "Samples":
        """The samples of the level before, as far as this one has them."""
        shared = self.is_shared
        weights = 2 * self.weights[shared]
        return Samples(self.indices[shared], self.points[shared], weights, self.values[shared])

    @property
    def is_shared(self) -> Array:
        """Which nodes the level before has too; there their weights are twice as large."""
        return self.indices % (2 * (self.indices[1] - self.indices[0])) == 0


@dataclass(frozen=True)
class Refined:
    """The last level of a refinement, and its sums.

    `changes` are their distances from the sums of the level before. `noise` is the error that was
    of no concern. If the changes are below it, `samples.coarser` is already fine enough.
    """

    samples: Samples
    sums: Array
    changes: Array
    noise: Ball


def column_sums(points: Array, shares: Array) -> Array:
    """The plain integral of each function."""
    return shares.sum(axis=0)


class TanhSinh:
    """Samples `functions` so that sums over a fine enough level are right to `bits`.

    With `trim`, a flank on which they fall steadily to nothing is not refined. That suits plain
    integrals; moments of high degree may depend on such a flank.
    """

    def __init__(
        self, functions: Functions, ends: Ends, bits: int, floor: Ball = 0, *, trim: bool = False
    ) -> None:
        self._trim = trim
        self._functions, self._ends, self.bits = functions, ends, bits
        self._table_bits = -(-bits // 32) * 32
        self._floor = arb(floor)  # an absolute error in the integral that is of no concern
        self._tolerance = self._floor
        self._levels: dict[int, Samples] = {}

    def refine(
        self,
        summation: Summation = column_sums,
        *,
        bits: float | None = None,
        first: int = FIRST_LEVEL + 1,
        last: int | None = None,
        most_values: float = math.inf,
    ) -> Refined:
        """Halve the step until the sums settle, to `bits` of the integrals of the absolute values.

        The sums are taken at the working precision. At the level `last`, or when the next level
        would hold more than `most_values`, they are returned as they are.
        """
        share = arb(2) ** -(self.bits if bits is None else bits)
        coarser = self.level(first).coarser
        before, level = summation(coarser.points, coarser.shares), first
        while True:
            samples = self.level(level)
            shares = samples.shares
            sums = summation(samples.points, shares)
            changes, noise = sums - before, upper_sizes(shares).sum() * share
            # Only what neither the balls' radii nor the floor explain can be truncation error.
            excess = _lower_sizes(changes) - self._floor
            is_settled = not excess[excess > 0].sum() > noise
            if is_settled or level == last or 2 * shares.size > most_values:
                return Refined(samples, sums, upper_sizes(midpoints(changes)), noise + self._floor)
            before, level = sums, level + 1

    def level(self, level: int) -> Samples:
        """The samples at a step of 2^-level."""
        if level > LAST_LEVEL:
            raise ConvergenceError(
                "the weight has a feature that its formula does not show, or oscillates too fast "
                "to integrate; write the place of a kink or peak into the formula"
            )
        with working_bits(self.bits + 16):
            if level not in self._levels:
                self._levels[level] = self._first() if level == FIRST_LEVEL else self._halve(level)
            return self._levels[level]

    def _first(self) -> Samples:
        step = _UNIT >> FIRST_LEVEL
        reach = step * math.ceil(math.asinh(self.bits * math.log(2) / math.pi) * _UNIT / step + 1)
        samples = self._sample(np.arange(-4 * step, 5 * step, step), FIRST_LEVEL)
        self._set_tolerance(samples)
        outer = np.arange(5 * step, max(reach, 6 * step) + 1, step)
        samples = _merged(samples, self._sample(np.concatenate([-outer, outer]), FIRST_LEVEL))
        self._set_tolerance(samples)
        for side in (-1, 1):
            while self._tail_matters(samples, side):
                last = int(samples.indices[0 if side < 0 else -1])
                more = last + side * step * np.arange(1, 2 + abs(last) // (8 * _UNIT) * 8)
                samples = _merged(samples, self._sample(more, FIRST_LEVEL))
        return samples

    def _set_tolerance(self, samples: Samples) -> None:
        scale = (_lower_sizes(samples.values).max(axis=1) * samples.weights).max()
        self._tolerance = self._floor.max(scale * arb(2) ** -self.bits).upper()

    def _tail_matters(self, samples: Samples, side: int) -> bool:
        tail = side * samples.indices >= _UNIT
        shares = (_lower_sizes(samples.values[tail]) * samples.weights[tail, None])[::side]
        limit = shares.max(axis=0) * arb(2) ** -self.bits + self._floor
        return bool((shares[-1] > limit).any())

    def _halve(self, level: int) -> Samples:
        old = self.level(level - 1)
        if self._trim:
            old = self._trimmed(old)
        new = self._sample(old.indices[:-1] + (_UNIT >> level), level)
        return _merged(Samples(old.indices, old.points, old.weights / 2, old.values), new)

    def _trimmed(self, samples: Samples) -> Samples:
        shares = midpoints(upper_sizes(samples.values).max(axis=1) * samples.weights)
        negligible = self._tolerance / 2**12

        def flank(run: Array) -> int:
            rising = (run[:-1] <= run[1:]) & (run[1:] < negligible)
            return int(np.argmin(np.append(rising, False)))

        start, stop = flank(shares), len(shares) - flank(shares[::-1])
        if stop - start < 4:
            return samples
        return Samples(*(getattr(samples, name)[start:stop] for name in _FIELDS))

    def _sample(self, indices: Array, level: int) -> Samples:
        nodes = [unit_node(index, self._table_bits) for index in indices.tolist()]
        depths = np.array([node[2] for node in nodes])
        points, length = self._points(indices, [node[0] for node in nodes], depths)
        weights = ball_array([node[1] for node in nodes]) * (length / 2**level)
        allowed = self._tolerance / (weights * 2**level)
        return Samples(indices, points, weights, self._accurately(points, allowed, depths))

    def _points(self, indices: Array, distances: list[Ball], depths: Array) -> tuple[Array, Ball]:
        """Exact points, with as many bits as it takes to keep their distances from the ends."""
        start, end = self._ends()
        near_nonzero_end = (indices >= 0) | (not start.is_zero())
        depth = int(depths[near_nonzero_end].max(initial=0))
        if depth > MAX_END_BITS or np.abs(indices).max() > MAX_REACH * _UNIT:
            raise ConvergenceError(
                "the weight is too close to not being integrable to be sampled; "
                "this is possible only for sums of Jacobi terms"
            )

        def measured(bits: int) -> tuple[int, Ball, Ball, Ball]:
            with working_bits(bits):
                start, end = self._ends()
                return bits, start, end, end - start

        wanted = self.bits + 8 + depth
        bits, start, end, length = until_accurate(
            measured,
            wanted,
            lambda found: missing_bits(found[3], wanted),
            first=wanted + 24,
            most=256 * wanted,
        )
        with working_bits(bits):
            start, end, length = start.mid(), end.mid(), length.mid()
            points = [
                (end - length * distance if index >= 0 else start + length * distance).mid()
                for index, distance in zip(indices.tolist(), distances, strict=True)
            ]
        return ball_array(points), length

    def _accurately(self, points: Array, allowed: Array, depths: Array) -> Array:
        """Evaluate, raising the precision at those points where cancellation eats it."""
        first = self.bits + 16
        values = np.array(self._functions(points, allowed))
        pending = np.arange(len(points))

        def retry(bits: int) -> int:
            if bits > first:
                with working_bits(bits):
                    values[pending] = self._functions(points[pending], allowed[pending])
            return bits

        def lacking(bits: int) -> float:
            nonlocal pending
            rows = values[pending]
            finite = are_finite(rows).astype(bool).all(axis=1)
            limit = upper_sizes(rows).max(axis=1) * arb(2) ** -self.bits + allowed[pending]
            good = finite & (radii(rows).max(axis=1) <= limit)
            most = np.minimum(4 * (self.bits + depths[pending]) + 2048, 4 * MAX_END_BITS)
            if (is_lost := (bits > most) & ~finite).any():
                point = points[pending[is_lost][0]]
                raise ConvergenceError(f"the weight has no finite real value near {float(point)}")
            pending = pending[~good & (bits <= most)]
            return math.inf if len(pending) else 0

        until_accurate(retry, first, lacking, first=first)
        return values


def _merged(first: Samples, second: Samples) -> Samples:
    order = np.argsort(np.concatenate([first.indices, second.indices]))
    return Samples(
        *(np.concatenate([getattr(first, name), getattr(second, name)])[order] for name in _FIELDS)
    )


def integral(function: Callable[[Array], Array], ends: Ends, bits: int) -> Ball:
    """The integral of one function, right to `bits` of the integral of its absolute value."""
    sampler = TanhSinh(
        lambda points, _: np.broadcast_to(function(points), points.shape)[:, None], ends, bits + 8
    )
    with working_bits(bits + 24):
        return sampler.refine(bits=bits).sums[0]
