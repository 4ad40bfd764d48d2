"""Gauss rules of modes from nothing but the weight's float64 moments.

The moments put each mode on a few circles, as the weights of a polar grid do. That signed measure
in ρ has the mode's own moments, so if the mode keeps one sign it has the mode's own Gauss rule.
Otherwise its positive and its negative circles are two measures, each with a Gauss rule.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, ball_array, to_floats, working_bits
from polysym.core.progress import tracked
from polysym.numerics.gauss.recurrence import MomentPrecision, Recurrence
from polysym.numerics.gauss.solver import solve
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.weights.modes.mode import Mode
from polysym.weights.protocol import Density
from polysym.weights.sampled.moments import measured_moments

# A circle with less than this share of the weight's mass holds only the rounding of the moments.
_ROUNDING = 2.0**-50
# Circles beyond the least number, so that they follow a mode's changes of sign.
_SPARE_CIRCLES = 8


def measured_parts(modes: Sequence[Mode], N: int, bits: int) -> list[tuple[DefinitePart, ...]]:
    """For each mode of one weight, the rules of its parts, right to the rounding of ∫|w|."""
    weight, top = modes[0].weight, max(mode.k for mode in modes)
    squares, shares, noise = _on_circles(weight, top // 2 + 2 * N + _SPARE_CIRCLES, top)
    outer, inner, *_ = weight.domain.floats()
    found = []
    for mode in tracked(modes, "Gauss rules", len(modes), "modes"):
        columns = (shares.real if mode.l == 1 else shares.imag)[:, :, mode.k]
        measure = _ModeMeasure(squares, mode.k, N, bits)
        parts: list[DefinitePart] = []
        for unit, column in zip((1, 1j), columns, strict=False):
            if abs(column).max() > noise:
                parts += measure.parts(column, unit, inner**2, outer**2)
        found.append(tuple(parts))
    return found


def _on_circles(weight: Density, count: int, top: int) -> tuple[Array, Array, float]:
    """ρ for each circle, its share of the integral of w exp(i k phi) by part and k, and noise."""
    outer, inner, *_ = weight.domain.floats()
    moments, mass, error = measured_moments(weight, count, top)
    angles = np.pi * (np.arange(count)[::-1] + 0.5) / count
    squares = inner**2 + (outer - inner) * (outer + inner) * np.cos(angles / 2) ** 2
    transform = np.cos(np.outer(angles, np.arange(count))) * (2 / count)
    transform[:, 0] /= 2
    shares = transform @ moments
    shares[:, :, 1::2] /= np.sqrt(squares)[:, None]
    return squares, shares, _ROUNDING * mass + error / count


class _ModeMeasure:
    """Measures of the order k on the circles whose ρ are `squares`."""

    def __init__(self, squares: Array, k: int, N: int, bits: int) -> None:
        self._squares, self._k, self._N, self._bits = squares, k, N, bits
        self._precision = MomentPrecision(N, bits)

    def parts(
        self, shares: Array, unit: complex, low: float, high: float
    ) -> Iterator[DefinitePart]:
        """One part if the shares have a stable Gauss rule between two values of ρ, or else two."""
        sign = int(np.sign(shares @ (self._squares / high) ** (self._k / 2)))
        whole = self._part(sign * shares, sign * unit, self._N) if sign else None
        if whole is not None and low < whole.nodes[0] and whole.nodes[-1] < high:
            with working_bits(64):
                size = to_floats(whole.weights / np.sqrt(whole.nodes) ** self._k).sum()
            if size <= abs(shares).sum():
                yield whole
                return
        for sign in (1, -1):
            own = np.maximum(sign * shares, 0)
            if count := min(int(np.count_nonzero(own)), self._N):
                part = self._part(own, sign * unit, count)
                assert part is not None  # a positive measure always has its Gauss rules
                yield part

    def _part(self, shares: Array, factor: complex, count: int) -> DefinitePart | None:
        def source(bits: int) -> Recurrence:
            return self._precision.recurrence(lambda: self._moments(shares, count), bits)

        try:
            if not source(self._bits).is_positive:
                return None
            return DefinitePart(factor, *solve(source, self._bits), self._bits)
        except ConvergenceError:
            if (shares >= 0).all():
                raise
            return None

    def _moments(self, shares: Array, count: int) -> Array:
        """The integrals of ρ^j for j <= 2 count, taking the shares to be exact."""
        squares = ball_array([arb(square) for square in self._squares.tolist()])
        terms = ball_array([arb(share) for share in shares.tolist()]) * np.sqrt(squares) ** self._k
        terms /= (arb.pi() * (1 if self._k else 2)).sqrt()
        moments = []
        for _ in range(2 * count + 1):
            moments.append(terms.sum())
            terms = terms * squares
        # The rule does not depend on the last moment, and a measure on `count` circles needs it
        # raised to count as positive.
        moments[-1] += abs(moments[-1]) * math.ldexp(1, -self._bits)
        return ball_array(moments)
