"""The three-term recurrence of a positive measure's monic orthogonal polynomials.

Moments give it by Chebyshev's algorithm (W. Gautschi, Orthogonal Polynomials: Computation and
Approximation, 2004).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_poly

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    log2_size,
    midpoints,
    until_accurate,
    upper_sizes,
    working_bits,
)


@dataclass(frozen=True)
class Recurrence:
    """p[n+1](t) = (t - a[n]) p[n](t) - b[n] p[n-1](t), for n < N.

    `b` has N + 1 entries. The first is the mass, and b[0]···b[n] is the integral of p[n]².
    """

    a: Array
    b: Array

    def __len__(self) -> int:
        return len(self.a)

    @property
    def accuracy(self) -> int:
        """The relative accuracy of the worst coefficient, in bits."""
        return max(0, min(ball.rel_accuracy_bits() for ball in (*self.a, *self.b)))

    @property
    def is_positive(self) -> bool:
        """Whether it can belong to a positive measure."""
        return bool((self.b > 0).all())

    def distance(self, other: "Recurrence") -> float:
        """log2 of the relative change in the measure that would explain the differences."""
        roots = np.sqrt(abs(self.b[1:]))
        spread = np.minimum(roots + np.append(arb(0), roots[:-1]), abs(self.a))
        changes = np.append((self.a - other.a) / spread, other.b / self.b - 1)
        return log2_size(upper_sizes(changes).sum())

    def moved(self, center: Ball, scale: Ball) -> "Recurrence":
        """The recurrence in the variable (t - center)/scale, with exact coefficients."""
        b = midpoints(self.b) / (scale * scale)
        b[0] = self.b[0]
        return Recurrence(midpoints((midpoints(self.a) - center) / scale), midpoints(b))


def from_moments(moments: Array) -> Recurrence:
    """Chebyshev's algorithm on 2N + 1 moments. It loses many bits, and the balls show how many."""
    # Coefficient j of `row` is the integral of t^(n+j) p[n]; it is zero for lower powers of t.
    row, previous = arb_poly(list(moments)), arb_poly()
    a, b, last_ratio = [], [row[0]], arb(0)
    for n in range(len(moments) // 2):
        ratio = row[1] / row[0]
        a.append(ratio - last_ratio)
        following = row.right_shift(2) - a[n] * row.right_shift(1) - b[n] * previous.right_shift(2)
        b.append(following[0] / row[0])
        row, previous, last_ratio = following.truncate(len(moments) - 2 * n - 2), row, ratio
    return Recurrence(ball_array(a), ball_array(b))


class MomentPrecision:
    """Finds the precision that Chebyshev's algorithm needs, and keeps it for the next measure."""

    def __init__(self, N: int, bits: int) -> None:
        self.bits = bits + 96 + 9 * N
        self._limit = 64 * self.bits

    def recurrence(self, moments: Callable[[], Array], bits: int) -> Recurrence:
        """The recurrence to `bits`, from moments that come at the working precision."""

        def attempt(precision: int) -> Recurrence:
            self.bits = precision
            with working_bits(precision):
                return from_moments(moments())

        def lacking(recurrence: Recurrence) -> float:
            return bits - known if (known := recurrence.accuracy) else math.inf

        recurrence = until_accurate(attempt, bits, lacking, first=self.bits, most=self._limit)
        if lacking(recurrence) > 0:
            raise ConvergenceError(
                "the mode is too concentrated for a Gauss rule of this size; lower N"
            )
        return recurrence
