"""Numerical Fourier coefficients of any core, by quadrature on the arcs of each circle."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import sympy as sp
from flint import acb, arb, ctx

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    blurred,
    elementwise,
    log2_size,
    matrix_product,
    midpoints,
    radii,
    upper_sizes,
    working_bits,
)
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import GENERIC_FRACTION, literal_bits
from polysym.evaluate.symbols import phi, r
from polysym.geometry.rings.partition import Partition
from polysym.numerics.gauss.legendre import legendre_rule
from polysym.numerics.tanh_sinh import FIRST_LEVEL, Ends, TanhSinh
from polysym.weights.fourier.limits import GAUSS_ATTEMPTS

_STEP = 8  # between the sizes of Gauss rules

_blurred = elementwise(blurred, 2)
_turn = elementwise(lambda angle: acb(0, angle).exp())


@dataclass(frozen=True)
class NumericKernel:
    """A core with no closed form, which is analytic between the curves of `partition`."""

    core: sp.Expr
    partition: Partition

    is_closed = False

    @property
    def is_radial(self) -> bool:
        """Whether the coefficients depend on r."""
        return self.core.has(r)

    def sample(self, circles: Array, top: int, allowed: Array) -> Array:
        """The integrals of the core times exp(i k phi), k = 0 .. top, a row for each radius."""
        if not self.is_radial:
            return _separable_row(self, top, ctx.prec)[None, :]
        rows = zip(circles, allowed, strict=True)
        return np.array([self.circle(radius, top, error) for radius, error in rows])

    def circle(self, radius: Ball, top: int, allowed: Ball) -> Array:
        """The same for one radius. The balls' radii are estimates."""
        bits, total = ctx.prec, np.full(top + 1, acb(0), dtype=object)
        allowed = allowed.lower() / 16 if allowed.is_finite() else arb(0)
        extra = 2 * (self._closeness(radius) + literal_bits(self.core))

        @cache
        def arcs(precision: int) -> list[tuple[Ball, Ball]]:
            with working_bits(precision + extra):
                return self.partition.arcs(radius)

        is_singular = any(curve.is_singular for curve in self.partition.curves)
        # Tanh-sinh nodes crowd so close to the cuts that these need twice the precision.
        first = 2 * bits + 160 if is_singular else bits + 32
        for start, end in arcs(first):

            def ends(start: Ball = start) -> tuple[Ball, Ball]:
                finer = arcs(first if ctx.prec <= first else -(-ctx.prec // 256) * 256)
                return min(finer, key=lambda arc: abs(arc[0] - start).mid())

            with working_bits(bits + 32 + extra):
                inside = start + (end - start) * ball_value(GENERIC_FRACTION)
                if ball_value(self.core, {r: radius, phi: inside}).is_zero():
                    continue
            sums = None
            if not is_singular:
                sums = self._gauss_legendre(radius, start, end, top, allowed, extra)
            total += self._tanh_sinh(radius, ends, top, allowed) if sums is None else sums
        return total

    def _closeness(self, radius: Ball) -> int:
        """The bits that a radius shares with a critical one; the cuts depend on all of them."""
        with working_bits(radius.bits() + 32):
            gaps = [abs(ball_value(critical) / radius - 1) for critical in self.partition.radii]
            nearest = min((log2_size(gap) for gap in gaps), default=0)
        return int(min(max(-nearest, 0), radius.bits())) + 8

    def _gauss_legendre(
        self, radius: Ball, start: Ball, end: Ball, top: int, allowed: Ball, extra: int
    ) -> Array | None:
        """A tenth of the work, between kinks and jumps; None if it does not converge soon."""
        bits, waves = ctx.prec, top * float(end - start) / 2
        count = _STEP * math.ceil((waves / 2 + (bits * bits * waves) ** (1 / 3) / 5 + 6) / _STEP)
        before = None
        with working_bits(bits + 32 + extra):
            for _ in range(GAUSS_ATTEMPTS):
                nodes, weights = legendre_rule(count, -(-(bits + 32) // 64) * 64)
                angles = midpoints(start + nodes * (end - start))
                shares = ball_value(self.core, {r: radius, phi: angles}) * weights
                shares *= end - start
                error = upper_sizes(shares).sum() * arb(2) ** -bits + allowed
                if not radii(shares).sum() <= error:
                    return None
                extremes = ball_array([shares.sum(), (shares * _turn(angles * top)).sum()])
                if before is not None and max(upper_sizes(extremes - before)) <= 4 * error:
                    return _blurred(midpoints(_power_sums(shares, _turn(angles), top)), error)
                before, count = extremes, count + _STEP * (1 + count // (3 * _STEP))
        return None

    def _tanh_sinh(self, radius: Ball, ends: Ends, top: int, allowed: Ball) -> Array:
        def values(angles: Array, _: Array) -> Array:
            column = ball_value(self.core, {r: radius, phi: angles})
            return np.broadcast_to(column, angles.shape)[:, None]

        def extremes(angles: Array, shares: Array) -> Array:
            """The lowest and the highest harmonic, which are the last to converge."""
            return ball_array([shares.sum(), shares[:, 0] @ _turn(angles * top)])

        bits = ctx.prec
        sampler = TanhSinh(values, ends, bits, allowed, trim=True)
        start, end = ends()
        level = max(FIRST_LEVEL + 1, int(math.log2(1 + top * float(end - start) / 4)))
        with working_bits(bits + 16):
            refined = sampler.refine(extremes, first=level)
            samples = refined.samples.coarser
            shares = samples.shares[:, 0]
            sums = _power_sums(shares, _turn(samples.points), top)
            return _blurred(midpoints(sums), refined.noise + radii(shares).sum())


@lru_cache(maxsize=64)
def _separable_row(kernel: NumericKernel, top: int, bits: int) -> Array:
    with working_bits(bits):
        return kernel.circle(arb(1), top, arb(0))


def _power_sums(shares: Array, points: Array, top: int) -> Array:
    """The sums of shares points^k, k = 0 .. top, as one product of small and large powers."""
    stride = math.isqrt(top) + 1
    small = [shares]
    for _ in range(stride - 1):
        small.append(small[-1] * points)
    large, leap = [np.full(len(points), acb(1), dtype=object)], points**stride
    for _ in range(top // stride):
        large.append(midpoints(large[-1] * leap))
    return matrix_product(ball_array(large), ball_array(small).T).ravel()[: top + 1]
