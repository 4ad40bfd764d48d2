"""Polynomials that stand in for all the modes of a weight on an interval where they are analytic.

A mode that changes sign must be cut at its own zeros. The polynomial finds them, and gives the
values between them, so that no mode needs samples of its own.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np
import sympy as sp
from flint import acb, arb, arb_poly, fmpq

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    elementwise,
    imaginary_parts,
    matrix_product,
    midpoints,
    radii,
    real_parts,
    sign_of,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.numerics.gauss.jacobi import jacobi_rule
from polysym.numerics.gauss.solver import values_at
from polysym.numerics.resolution import TAIL_LENGTH, is_resolved, tail_sizes
from polysym.numerics.roots import refine_root
from polysym.numerics.tanh_sinh import Ends

_widened = elementwise(lambda ball, error: arb(ball.mid(), error), 2)


def _split(values: Array) -> Array:
    """Each complex column as two real ones."""
    return np.stack([real_parts(values), imaginary_parts(values)], 2).reshape(len(values), -1)


@lru_cache(maxsize=16)
def _chebyshev(size: int, bits: int) -> tuple[Array, Array, Array]:
    """Chebyshev points, the map from values there to the tail, and the cosine transform's turns."""
    with working_bits(bits):
        cosines = ball_array([arb.cos_pi_fmpq(fmpq(j, 2 * size)) for j in range(4 * size)])
        odd, orders = 2 * np.arange(size) + 1, np.arange(size)
        tail = cosines[np.outer(orders[-TAIL_LENGTH:], odd) % (4 * size)] * 2 / size
        turns = [acb(cosines[j], cosines[j + size]) / size for j in range(size)]
        return cosines[odd], tail, ball_array(turns)


def _interpolant(values: list[Ball], turns: Array) -> arb_poly:
    """The polynomial through values at the Chebyshev points, by Clenshaw's recurrence."""
    series = midpoints(real_parts(turns * acb.dft(values + values[::-1])[: len(values)]))
    newer, older = arb_poly(), arb_poly()
    for coefficient in series[:0:-1]:
        newer, older = (newer + newer).left_shift(1) - older + coefficient, newer
    return newer.left_shift(1) - older + series[0] / 2


class Panel:
    """Interpolates complex columns of values to `bits` of the largest, or to an absolute `floor`.

    `depth` is the number of bits that the two ends have in common.
    """

    def __init__(
        self,
        functions: Callable[[Array, Array], Array],
        ends: Ends,
        bits: int,
        depth: int,
        floor: Ball,
    ) -> None:
        self._bits, self._size = bits, 12 + 2 * bits // 5
        self._precision = bits + 48 + 3 * self._size // 2
        points, tail, self._turns = _chebyshev(self._size, self._precision)
        self._polynomials: dict[int, arb_poly] = {}
        with working_bits(self._precision + depth):
            start, end = ends()
            self._middle, self._half = ((start + end) / 2).mid(), ((end - start) / 2).mid()
            self._depth, places = depth, midpoints(self._middle + self._half * points)
        values, tolerance = self._sample(functions, places, floor)
        with working_bits(self._precision):
            self._columns = midpoints(columns := _split(values))
            tails, noise = matrix_product(tail, self._columns), radii(columns).max(axis=0)
            level = 8 * (tolerance + noise.max())
            self.is_resolved = bool(is_resolved(tail_sizes(tails), level).all())
            self._errors = upper_sizes(upper_sizes(tails).sum(axis=0) + 4 * noise)
            self._tolerance = 2 * TAIL_LENGTH * level

    def _sample(
        self, functions: Callable[[Array, Array], Array], places: Array, floor: Ball
    ) -> tuple[Array, Ball]:
        def attempt(precision: int) -> tuple[Array, Ball, float]:
            with working_bits(precision):
                values = functions(places, np.full(len(places), floor, dtype=object))
                sizes = upper_sizes(values)
                tolerance = (sizes.max() * arb(2) ** -self._bits + floor).upper()
                is_good = sizes.sum().is_finite() and radii(values).max() <= tolerance
            return values, tolerance, 0 if is_good else math.inf

        first = self._bits + 32 + self._depth
        values, tolerance, _ = until_accurate(
            attempt, self._bits, lambda found: found[2], first=first, most=32 * first
        )
        if not upper_sizes(values).sum().is_finite():
            raise ConvergenceError(f"the weight has no finite value near {float(self._middle)}")
        return values, tolerance

    def _polynomial(self, column: int) -> arb_poly:
        if column not in self._polynomials:
            self._polynomials[column] = _interpolant(self._columns[:, column].tolist(), self._turns)
        return self._polynomials[column]

    def agrees_with(self, places: Array, values: Array) -> bool:
        """Whether the polynomials give these other samples, at those places that they cover."""
        with working_bits(self._precision + self._depth):
            points = (places - self._middle) / self._half
            covered = ~(abs(points) > 1)
            misses = (
                values_at(self._polynomial(column), midpoints(points[covered])) - expected
                for column, expected in enumerate(_split(values)[covered].T)
            )
            return not any((abs(miss) > self._tolerance).any() for miss in misses)

    def cut(self, k: int, l: int, degree: int) -> list[tuple[int, Array, Array]]:
        """(sign, radii, masses) for each interval between the zeros of one column.

        The masses integrate the column times any polynomial up to `degree`.
        """
        count = -(-(self._size + degree) // 32) * 16  # a few sizes, so that modes share them
        nodes, weights, _ = jacobi_rule(count, sp.S.Zero, sp.S.Zero, self._bits + 16)
        error = self._errors[2 * k + l - 1]
        with working_bits(self._precision + self._depth):
            polynomial = self._polynomial(2 * k + l - 1)

            def sample(points: Array) -> Array:
                return _widened(values_at(polynomial, points), error)

            scanned = np.concatenate([[arb(-1)], 2 * nodes - 1, [arb(1)]])
            values = sample(scanned)
            signed = [
                (s, sign) for s, v in zip(scanned, values, strict=True) if (sign := sign_of(v))
            ]
            zeros = [
                refine_root(polynomial, low, high).mid()
                for (low, before), (high, after) in pairwise(signed)
                if before != after
            ]
            sign, pieces = signed[0][1] if signed else 0, []
            for low, high in pairwise([arb(-1), *zeros, arb(1)]):
                points = low + (high - low) * nodes
                masses = sample(points) if zeros else values[1:-1]
                places = midpoints(self._middle + self._half * points)
                pieces.append((sign, places, masses * weights * ((high - low) * self._half)))
                sign = -sign
        return pieces
