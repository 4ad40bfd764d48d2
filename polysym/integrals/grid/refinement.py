"""Refining the grid for one integrand, one weight and one arithmetic."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from polysym.core.arguments import fits_in_memory
from polysym.core.precision import Array, Ball, to_floats
from polysym.core.progress import Progress
from polysym.core.workers import Mapper
from polysym.evaluate.degree import polynomial_degree
from polysym.geometry.domain import Domain
from polysym.inputs.integrand import Integrand
from polysym.integrals.grid.arithmetic import FLOATS, GridArithmetic
from polysym.integrals.grid.axes import rays_of, rings_of
from polysym.integrals.grid.dynamic_range import dynamic_range_bits
from polysym.integrals.grid.estimate import GridEstimate
from polysym.integrals.grid.float_noise import centre_noise, expression_bias
from polysym.integrals.grid.grids import (
    FIRST_SIZES,
    SECOND_SIZES,
    Sizes,
    kept_nodes,
    new_nodes,
    probe_nodes,
)
from polysym.integrals.grid.limits import BEST_ATTEMPT_SIZES, MAX_RAYS, MAX_RINGS, SEARCHED_NODES
from polysym.integrals.grid.weights import GridWeights, grid_weights
from polysym.integrals.total import Ending
from polysym.rules.sums import center_point
from polysym.weights.moments.support import RadialRange, is_separable, support
from polysym.weights.weight import Weight

_MOST_PROBES = 40  # beside the one on each ring
LEAST_EVALUATIONS = FIRST_SIZES[0] * (FIRST_SIZES[1] + 1) + _MOST_PROBES
_LOW_DEGREES = 0, 2, 6


@dataclass
class Work:
    """What the integrals of one call share."""

    most: int
    mapper: Mapper | None
    progress: Progress
    evaluations: int = 0
    needs_grid: bool = False  # the paper's cubature takes its sizes from a grid
    watch: "Callable[[GridView], None] | None" = None  # sees each grid, and may raise to stop


@dataclass(frozen=True)
class Outcome:
    """For each component of f, a value and an error in multiples of `unit`."""

    values: list[Any]
    errors: list[Any]
    unit: Ball
    shape: tuple[int, ...]
    sizes: Sizes
    ending: Ending
    dynamic_range: int  # in bits; looked for only where a value is below its error


class GridView(NamedTuple):
    """A float64 grid before it is refined, or before it is accepted if it `is_last`."""

    samples: Array  # of shape (components, rings, rays)
    radii: Callable[[], Array]
    directions: Callable[[], Array]  # as complex numbers
    miss: float  # the largest error over its tolerance
    is_last: bool
    is_exact: bool  # whether all its tails are at the level of rounding


@lru_cache(maxsize=128)
def _float_radii(span: RadialRange, rings: int) -> Array:
    return to_floats(rings_of(span, rings, FLOATS).radii)


@lru_cache(maxsize=16)
def _float_directions(rays: int) -> Array:
    return np.array([1, 1j]) @ to_floats(rays_of(rays, FLOATS).directions)


@lru_cache(maxsize=512)
def _center(domain: Domain, arithmetic: GridArithmetic) -> tuple[Any, ...]:
    center = center_point(domain, arithmetic.working)
    return tuple(map(float, center)) if arithmetic is FLOATS else center


def _low_degree(f: Any) -> int | None:
    """One of a few low degrees that a polynomial formula does not exceed, if there is one."""
    degree = None if f is None else polynomial_degree(f)
    return next((most for most in _LOW_DEGREES if degree is not None and degree <= most), None)


class GridRefinement:
    """Doubles the rings or the rays, whichever leaves too large an error, keeping all samples.

    Weights cost far more than a test of the tails, so those of a large grid are built only when
    the tails say that it may be the last.
    """

    def __init__(
        self, f: Integrand, weight: Weight, arithmetic: GridArithmetic, work: Work
    ) -> None:
        self._f, self._weight, self._arithmetic, self._work = f, weight, arithmetic, work
        self._span, self._center = support(weight), _center(weight.domain, arithmetic)
        self._sizes, self._bias = FIRST_SIZES, 0.0
        self._is_separable = is_separable(weight)
        self._degree = None if self._is_separable else _low_degree(f.expression)
        self._in_float_formula = arithmetic is FLOATS and f.expression is not None
        values = self._sample(new_nodes(FIRST_SIZES, arithmetic, self._span, None)[1])
        self._shape = values.shape[:-1]
        self._samples = values.reshape(-1, *FIRST_SIZES)

    def run(self, rtol: Any, atol: Ball) -> Outcome:
        """Refine until the tolerance is met, rounding rules, or a limit is reached."""
        while True:
            if self._sizes[0] <= SECOND_SIZES[0] and self._sizes[1] <= SECOND_SIZES[1]:
                weights = self._weights()
            estimates = self._estimates(weights)
            wanted = self._wanted(estimates, weights, rtol, atol)
            if not any(wanted):
                if weights.values.shape != self._sizes:
                    weights = self._weights()
                    estimates = self._estimates(weights)
                self._complete(estimates, weights)
                wanted = self._wanted(estimates, weights, rtol, atol)
                if not any(wanted):
                    self._show(estimates, weights, rtol, atol, is_last=True)
                    met = all(self._meets(e, weights, rtol, atol) for e in estimates)
                    ending = Ending.TOLERANCE if met else Ending.ROUNDING
                    return self._outcome(estimates, weights, ending)
            self._show(estimates, weights, rtol, atol, is_last=False)
            if self._in_float_formula and not self._bias and self._sizes[1] > SECOND_SIZES[1]:
                shared = self._samples[0][kept_nodes(weights.values.shape, self._sizes)]
                self._bias = expression_bias(self._f, shared, weights) / weights.mass
            worst = max(estimates, key=lambda estimate: estimate.error).axes
            radial_is_worse = bool(worst[0].truncation > worst[1].truncation)
            if not (self._grow(wanted) or self._grow([radial_is_worse, not radial_is_worse])):
                return self._best_attempt(estimates, weights)

    def _show(
        self, estimates: list[GridEstimate], weights: GridWeights, *tolerance: Any, is_last: bool
    ) -> None:
        if self._work.watch is None:
            return
        allowed = (self._tolerance(estimate, weights, *tolerance) for estimate in estimates)
        view = GridView(
            self._samples,
            lambda: _float_radii(self._span, self._sizes[0]),
            lambda: _float_directions(self._sizes[1]),
            max(e.error / a if a else np.inf for e, a in zip(estimates, allowed, strict=True)),
            is_last,
            not any(axis.truncation for estimate in estimates for axis in estimate.axes),
        )
        self._work.watch(view)

    def _weights(self) -> GridWeights:
        return grid_weights(self._sizes, self._arithmetic, self._weight, self._degree)

    def _sample(self, offsets: Array) -> Array:
        values = self._arithmetic.sample(self._f, offsets, self._center, self._work.mapper)
        self._work.evaluations += offsets.shape[1]
        self._work.progress.advance(offsets.shape[1])
        return values

    def _estimates(self, weights: GridWeights) -> list[GridEstimate]:
        arithmetic = self._arithmetic
        rings = rings_of(self._span, self._sizes[0], arithmetic)
        rays = rays_of(self._sizes[1], arithmetic)
        estimates = []
        with arithmetic.precision():
            for samples in self._samples:
                noise = 0.0
                if arithmetic is FLOATS and self._center != (0, 0):
                    noise = centre_noise(samples, to_floats(rings.radii), self._center)
                estimates.append(
                    GridEstimate(samples, rings, rays, weights, 4 * (noise + self._bias))
                )
                estimates[-1].rounding += noise * weights.mass / 2
        return estimates

    def _complete(self, estimates: list[GridEstimate], weights: GridWeights) -> None:
        """Add the parts of the error that are worth their cost only on a last grid."""
        offsets = probe_nodes(self._sizes, self._arithmetic, self._span)
        probes = self._sample(offsets).reshape(len(estimates), -1)
        with self._arithmetic.precision():
            for estimate, row in zip(estimates, probes, strict=True):
                estimate.add_probes(row)
                estimate.add_slow_convergence()
        if self._in_float_formula:
            estimates[0].rounding += expression_bias(self._f, self._samples[0], weights)

    def _tolerance(
        self, estimate: GridEstimate, weights: GridWeights, rtol: Any, atol: Ball
    ) -> Any:
        relative = rtol * abs(estimate.value)
        if not atol:
            return relative
        absolute = atol / weights.unit
        return max(relative, float(absolute) if self._arithmetic is FLOATS else absolute)

    def _meets(self, estimate: GridEstimate, weights: GridWeights, rtol: Any, atol: Ball) -> bool:
        with self._arithmetic.precision():
            return bool(estimate.error <= self._tolerance(estimate, weights, rtol, atol))

    def _wanted(
        self, estimates: list[GridEstimate], weights: GridWeights, rtol: Any, atol: Ball
    ) -> list[bool]:
        """For the rings and for the rays, whether more would help."""
        wanted = [False, False]
        with self._arithmetic.precision():
            for estimate in estimates:
                tolerance = self._tolerance(estimate, weights, rtol, atol)
                if not estimate.error <= tolerance:
                    for index, axis in enumerate(estimate.axes):
                        wanted[index] |= bool(8 * axis.truncation > estimate.error)
        if self._f.expression is None and not any(e.largest > 0 for e in estimates):
            search = self._sizes[0] * self._sizes[1] < SEARCHED_NODES
            return [search and self._affordable(self._doubled([True, True]))] * 2
        return wanted

    def _doubled(self, wanted: list[bool]) -> Sizes:
        rings, rays = self._sizes
        return 2 * rings + 1 if wanted[0] else rings, 2 * rays if wanted[1] else rays

    def _affordable(self, sizes: Sizes) -> bool:
        nodes = sizes[0] * sizes[1]
        # Probes are reserved twice: for this grid, and for a best attempt.
        cost = nodes - self._samples[0].size + 2 * (sizes[0] + _MOST_PROBES)
        return (
            self._work.evaluations + cost <= self._work.most
            and sizes[0] <= MAX_RINGS
            and sizes[1] <= MAX_RAYS
            and fits_in_memory(nodes * len(self._samples), self._arithmetic.digits)
        )

    def _grow(self, wanted: list[bool]) -> bool:
        sizes = self._doubled(wanted)
        if not self._affordable(sizes):
            return False
        is_new, offsets = new_nodes(sizes, self._arithmetic, self._span, self._sizes)
        values = self._sample(offsets).reshape(len(self._samples), -1)
        samples = np.empty((len(values), *sizes), np.result_type(values, self._samples))
        for finer, old, new in zip(samples, self._samples, values, strict=True):
            finer[is_new] = new
            finer[kept_nodes(self._sizes, sizes)] = old
        self._samples, self._sizes = samples, sizes
        return True

    def _best_attempt(self, finest: list[GridEstimate], last: GridWeights) -> Outcome:
        reached = self._sizes
        if not self._is_separable:
            rings, rays = map(min, self._sizes, map(max, last.values.shape, BEST_ATTEMPT_SIZES))
            self._samples = self._samples[(slice(None), *kept_nodes((rings, rays), self._sizes))]
            self._sizes = rings, rays
        weights = self._weights()
        estimates = self._estimates(weights)
        can_probe = self._work.evaluations + self._sizes[0] + _MOST_PROBES <= self._work.most
        if can_probe:
            self._complete(estimates, weights)
        with self._arithmetic.precision():
            for estimate, fine in zip(estimates, finest, strict=True):
                if not can_probe:
                    estimate.rounding += 2 * fine.largest * weights.mass
                elif self._sizes != reached:  # a peak may lie between the nodes that are left
                    estimate.rounding += fine.error * float(last.unit / weights.unit)
        return self._outcome(estimates, weights, Ending.LIMIT)

    def _outcome(
        self, estimates: list[GridEstimate], weights: GridWeights, ending: Ending
    ) -> Outcome:
        with self._arithmetic.precision():
            values, errors = [e.value for e in estimates], [e.error for e in estimates]
            drowned = [
                samples
                for samples, value, error in zip(self._samples, values, errors, strict=True)
                if not abs(value) > error
            ]
        dynamic_range = max(
            [0, *(dynamic_range_bits(samples, self._weight) for samples in drowned)]
        )
        return Outcome(
            values, errors, weights.unit, self._shape, self._sizes, ending, dynamic_range
        )
