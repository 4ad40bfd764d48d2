"""Large Gauss–Jacobi rules in float64, in O(N) steps.

The plan is that of N. Hale and A. Townsend, SIAM J. Sci. Comput. 35 (2013): Newton's method on an
asymptotic series in the interior, and another formula for the few nodes next to each end.

With t = sin²(θ/2) and ρ = N + (α + β + 1)/2, the Jacobi polynomial times a positive factor solves

    u'' + (ρ² + V) u = 0,    V = (1/4 - α²)/(4 sin²(θ/2)) + (1/4 - β²)/(4 cos²(θ/2)).

We expand not u but its phase ψ, in u = cos(ψ - απ/2 - π/4)/√ψ'. Node k is where
ψ = (k + α/2 - 1/4)π, and its weight is π t^(α + 1/2) (1 - t)^(β + 1/2)/ψ'. Nothing oscillates or
cancels in these, so the smallest weights keep their relative accuracy.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from flint import arb, arb_poly

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, Ball, ball_array, to_floats, to_long_double, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.numerics.limits import (
    ASYMPTOTIC_EXPONENT,
    ASYMPTOTIC_NODES,
    CORRECTLY_ROUNDED_NODES,
    NEWTON_PASSES,
)

_BITS = 128
_ORDER = 41  # The last power of 1/ρ in the phase.
# The series is exact to 2^-70 where ρθ is above _REACH + _REACH_PER_EXPONENT·|α|. Its terms fall
# like j!/(2ρθ)^j if α is small, and like (α/ρθ)^j if it is large.
_REACH, _REACH_PER_EXPONENT = 32, 3.3
_FLOAT_STEPS = 5  # The first guess is off by under 6%, and each step squares that.
_SCAN_STEP = math.pi / 8  # In ρθ; neighbouring zeros are about π or more apart.


def is_in_range(N: int, alpha: float, beta: float) -> bool:
    """Whether `asymptotic_rule` holds for these sizes."""
    return N >= ASYMPTOTIC_NODES and max(alpha, beta) <= min(N / 8, ASYMPTOTIC_EXPONENT)


def asymptotic_rule(N: int, alpha: sp.Expr, beta: sp.Expr) -> tuple[Array, Array]:
    """The nodes and weights for t^alpha (1 - t)^beta on [0, 1]."""
    # Each half is measured from its own end, so that 1 - t keeps its digits.
    lower = round(N / 2 + float(beta - alpha) / 4)
    nodes, _, weights = _half(N, alpha, beta, lower)
    _, upper_nodes, upper_weights = _half(N, beta, alpha, N - lower)
    return np.append(nodes, upper_nodes[::-1]), np.append(weights, upper_weights[::-1])


def _half(N: int, alpha: sp.Expr, beta: sp.Expr, count: int) -> Array:
    """The rows t, 1 - t and weight of the first `count` nodes."""
    size = abs(float(alpha))
    near = math.ceil((_REACH + _REACH_PER_EXPONENT * size) / math.pi - float(alpha) / 2)
    with working_bits(_BITS), np.errstate(under="ignore"):
        a, b = accurate_value(alpha, _BITS), accurate_value(beta, _BITS)
        series, ranks = _phase_series(N + (a + b + 1) / 2, a, b), np.arange(near + 1, count + 1)
        floats = _Phase(N, a, b, series, float)
        angles = floats.levels(ranks) / floats.rho
        for _ in range(_FLOAT_STEPS):
            angles = floats.improved(angles, ranks)
        # One more step, with more bits, removes the rounding errors of those before it.
        if N <= CORRECTLY_ROUNDED_NODES:
            finer, start = _Phase(N, a, b, series, arb), ball_array([*map(arb, angles.tolist())])
        else:
            finer, start = _Phase(N, a, b, series, to_long_double), angles.astype(np.longdouble)
        interior = finer.rule(finer.improved(start, ranks)).astype(float)
    edge = _near_the_end(N, alpha, beta, near, floats.rho, angles[0] * floats.rho - math.pi / 2)
    return np.hstack([edge, interior])


def _phase_series(rho: Ball, a: Ball, b: Ball) -> list[Ball]:
    """The s[n], for -m <= n < m, in ψ' = ρ + (1 + z) Σ s[n] z^n, where z = tan²(θ/2).

    ψ' is the imaginary part of a solution y = iρ + Σ y[j]/(iρ)^j of Riccati's equation
    y' + y² + ρ² + V = 0. Each y[j] is (1 + z) G[j](z)/z^((j + 1)/2), with a polynomial G[j].
    """
    z, m = arb_poly([0, 1]), (_ORDER + 1) // 2
    G = {1: arb_poly([4 * a * a - 1, 4 * b * b - 1]) * (arb(1) / 32)}
    for j in range(1, _ORDER):
        Y = (1 + z) * G[j]
        square = (1 + z) * sum((G[i] * G[j - i] for i in range(1, j)), arb_poly())
        G[j + 1] = (Y * (arb(j + 1) / 2) - z * Y.derivative() - square) * (arb(1) / 2)
    total = arb_poly()
    for n in range(1, m + 1):
        total += G[2 * n - 1].left_shift(m - n) * ((-1) ** n / rho ** (2 * n - 1))
    return [total[n].mid() for n in range(2 * m)]


class _Phase:
    """The phase ψ, in the kind of number that `convert` makes of a ball."""

    def __init__(
        self, N: int, a: Ball, b: Ball, series: list[Ball], convert: Callable[[Ball], Any]
    ) -> None:
        self.rho, self._pi = convert(N + (a + b + 1) / 2), convert(arb.pi())
        self._shift = convert((2 * a - 1) / 4)
        self._powers = convert(a + 0.5), convert(b + 0.5)
        self._slope = [convert(s) for s in series]
        first = -len(series) // 2
        self._phase = [convert(2 * s / (2 * n + 1)) for n, s in enumerate(series, first)]

    def levels(self, ranks: Array) -> Array:
        """The values of ψ at the nodes with these numbers, counted from 1."""
        return (ranks.astype(np.array(self._pi).dtype) + self._shift) * self._pi

    def improved(self, angles: Array, ranks: Array) -> Array:
        """One step of Newton's method."""
        tangents = np.tan(angles / 2)
        z = tangents * tangents
        phases = angles * self.rho + tangents * _laurent_sum(self._phase, z)
        return angles - (phases - self.levels(ranks)) / self._slopes(z)

    def _slopes(self, z: Array) -> Array:
        return (1 + z) * _laurent_sum(self._slope, z) + self.rho

    def rule(self, angles: Array) -> Array:
        """The rows t, 1 - t and weight."""
        sines = np.sin(angles / 2)
        t = sines * sines
        density = t ** self._powers[0] * (1 - t) ** self._powers[1]
        return np.array([t, 1 - t, density * self._pi / self._slopes(t / (1 - t))])


def _laurent_sum(coefficients: list[Any], z: Array) -> Array:
    """Σ c[n] z^n for -m <= n < m, by Horner's rule from both ends."""
    m, inverse = len(coefficients) // 2, 1 / z
    below, above = 0 * z, 0 * z
    for low, high in zip(coefficients[:m], coefficients[: m - 1 : -1], strict=True):
        below, above = (below + low) * inverse, above * z + high
    return below + above


def _near_the_end(
    N: int, alpha: sp.Expr, beta: sp.Expr, count: int, rho: float, reach: float
) -> Array:
    """The rows t, 1 - t and weight of the `count` nodes with ρθ below `reach`.

    There the polynomial is a multiple of 2F1(-N, N + α + β + 1; α + 1; t), whose terms grow to
    about exp(reach) and then die out, however large N is.
    """
    bits = _BITS + math.ceil(2 * reach)
    p, q = accurate_value(alpha + 1, bits), accurate_value(beta + 1, bits)
    with working_bits(bits):
        terms = [arb(1)]
        for n in range(min(N, math.ceil(1.5 * reach) + 32)):
            terms.append(terms[-1] * (n - N) * (N + n - 1 + p + q) / ((n + p) * (n + 1)))
        value = arb_poly(terms)
        slope = value.derivative()
        angles = np.linspace(0, reach, math.ceil(reach / _SCAN_STEP) + 1) / rho
        scan = [(t, value(arb(t)).mid() > 0) for t in (np.sin(angles / 2) ** 2).tolist()]
        seeds = [(t + s) / 2 for (t, before), (s, after) in pairwise(scan) if before != after]
        zeros = [_zero(value, slope, arb(seed)) for seed in seeds]
        if len(zeros) != count or not all(t < s for t, s in pairwise(zeros)):
            raise ConvergenceError("the nodes next to an end were not all found; pass digits")
        logarithm = 2 * p.lgamma() + arb(N + 1).lgamma() + (N + q).lgamma()
        scale = (logarithm - (N + p).lgamma() - (N - 1 + p + q).lgamma()).exp()
        return to_floats([[t, 1 - t, scale / (t * (1 - t) * slope(t) ** 2)] for t in zeros]).T


def _zero(value: arb_poly, slope: arb_poly, t: Ball) -> Ball:
    for _ in range(NEWTON_PASSES):
        step = value(t) / slope(t)
        t = (t - step).mid()
        if abs(step.mid()) < t * 2.0**-48:  # The error that is left is the square of this.
            return t
    raise ConvergenceError("a node next to an end did not settle; pass digits")
