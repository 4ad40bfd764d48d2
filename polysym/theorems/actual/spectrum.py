"""The Fourier coefficients f_(k,l) of an integrand on given circles, at the working precision."""

import itertools
from collections.abc import Sequence

import numpy as np
import sympy as sp
from flint import arb, ctx

from polysym.core.errors import InputError, SampleError, WeightError
from polysym.core.lazy import cached_property
from polysym.core.precision import (
    FLOAT_BITS,
    Array,
    Ball,
    matrix_product,
    midpoints,
    to_floats,
    upper_sizes,
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.rules.circles import unit_roots
from polysym.rules.sums import to_balls
from polysym.theorems.actual.radial_integrals import expansion_samples
from polysym.theorems.integrand.trapezoid import Harmonic, trapezoid_weights
from polysym.theorems.limits import BITS
from polysym.theorems.problem import Problem
from polysym.weights.weight import Weight, weight_on

# Primes, so that no low harmonic is aliased in the same way on two of them.
_ANGLE_COUNTS = (37, 79, 163, 331)
FLOAT_SAMPLE_BITS = FLOAT_BITS - 7


class Spectrum:
    """A formula is expanded as a weight is; a callable is sampled on more and more angles."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.doubt = arb(0)  # This is the largest error so far in a coefficient of a callable.

    @cached_property
    def _as_weight(self) -> Weight | None:
        if self._problem.formula is None:
            return None
        try:
            return weight_on(self._problem.formula, self._problem.weight.domain)
        except WeightError:  # f need not be integrable without w
            return None

    @cached_property
    def breaks(self) -> list[sp.Expr]:
        """The radii at which the coefficients may fail to be analytic."""
        parts = self._as_weight.parts if self._as_weight else ()
        return [edge for _, real in parts for edge in real.expansion.breaks]

    @property
    def is_closed(self) -> bool:
        """Whether the coefficients have formulas."""
        parts = self._as_weight.parts if self._as_weight else ()
        return bool(parts) and all(real.expansion.is_closed for _, real in parts)

    @cached_property
    def is_float_only(self) -> bool:
        """Whether f is a callable that computes in float64."""
        if self._problem.formula is not None:
            return False
        domain = self._problem.weight.domain
        with working_bits(BITS):
            radius = ball_value((2 * domain.radius + domain.inner_radius) / 3)
            center = [ball_value(coordinate) for coordinate in domain.center]
            cosines, sines = unit_roots(7)
            try:
                self._problem.integrand.balls(radius * cosines, radius * sines, center, BITS)
            except (SampleError, TypeError):
                return True
        return False

    def on_circles(self, radii: Array, M: int) -> Array:
        """f at M angles, a row for each radius."""
        integrand = self._problem.integrand
        dx, dy = (np.outer(radii, factors).ravel() for factors in unit_roots(M))
        center = [ball_value(coordinate) for coordinate in self._problem.weight.center]
        if self.is_float_only:
            values = to_balls(
                integrand.floats(to_floats(dx), to_floats(dy), to_floats(center).tolist())
            )
        else:
            values = integrand.balls(dx, dy, center, ctx.prec)
        if values.ndim > 1:
            raise InputError("the theorems take one integrand; call this for each component")
        return values.reshape(len(radii), M)

    def coefficients(
        self, radii: Array, harmonics: Sequence[Harmonic], allowed: Array, near: Ball | None = None
    ) -> Array:
        """f_(k,l), a row for each radius. With `near`, no break lies between it and the radii."""
        if self._as_weight is None:
            return self._by_trapezoid(radii, harmonics)
        if near is not None:
            return expansion_samples(self._as_weight, radii, harmonics, allowed, near)
        edges = [ball_value(edge) for edge in self.breaks]
        groups = itertools.groupby(range(len(radii)), lambda j: sum(radii[j] > e for e in edges))
        runs = [list(indices) for _, indices in groups]
        return np.concatenate(
            [self.coefficients(radii[run], harmonics, allowed[run], radii[run[0]]) for run in runs]
        )

    def _by_trapezoid(self, radii: Array, harmonics: Sequence[Harmonic]) -> Array:
        bits = FLOAT_SAMPLE_BITS if self.is_float_only else ctx.prec - 24
        result = np.full((len(radii), len(harmonics)), arb("nan"), dtype=object)
        pending = np.arange(len(radii))
        for count in _ANGLE_COUNTS:
            M = count + 2 * max(k for k, _ in harmonics) * (count == _ANGLE_COUNTS[-1])
            samples = self.on_circles(radii[pending], M)
            values = midpoints(matrix_product(samples, trapezoid_weights(harmonics, M)))
            changes = upper_sizes(values - result[pending]).max(axis=1)
            result[pending] = values
            settled = changes <= upper_sizes(samples).max(axis=1) * arb(2) ** -bits
            pending, changes = pending[~settled], changes[~settled]
            if not len(pending):
                break
        self.doubt = max([self.doubt, *(4 * changes)])
        return result
