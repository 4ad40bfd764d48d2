"""The Gauss rule of a recurrence: Newton's method at doubling precision, in O(N²) steps.

The nodes are the zeros of p[N], and the weights follow from the Christoffel–Darboux formula
(W. Gautschi, Orthogonal Polynomials: Computation and Approximation, 2004).
"""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, arb_poly

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    Ball,
    log2_size,
    midpoints,
    radii,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.core.progress import Progress
from polysym.numerics.gauss.recurrence import Recurrence
from polysym.numerics.gauss.seeds import seeds
from polysym.numerics.limits import NEWTON_PASSES

_SEED_BITS = 50  # What a float64 eigenvalue is taken to have right.
_BLOCK = 128  # Steps of the recurrence that are joined into one polynomial.


def solve(source: Callable[[int], Recurrence], bits: int) -> tuple[Array, Array, Recurrence]:
    """Nodes in increasing order and their weights, each to `bits` of relative accuracy.

    `source` gives the recurrence of a measure on the positive axis, to the bits it is asked for.
    That recurrence is returned too.
    """

    def attempt(precision: int) -> tuple[Array, Array, Recurrence, float]:
        recurrence = source(precision)
        with working_bits(precision), Progress("Gauss nodes") as progress:
            center = recurrence.a.mean().mid()
            reach = abs(recurrence.a - center).max() + 2 * recurrence.b[1:].max().sqrt()
            scale = reach.upper()
            zeros, weights = _newton(
                recurrence.moved(center, scale), bits, center / scale, progress
            )
            nodes = midpoints(center + scale * zeros)
            # An error in the coefficients moves every node by about as much as the largest.
            least = abs(np.diff(nodes, prepend=arb(0))).min()
            lost = log2_size(nodes[-1] / least) + math.log2(len(nodes)) + 8
        return nodes, weights, recurrence, min(bits + lost - precision, precision)

    return until_accurate(attempt, bits, lambda found: found[3], first=bits + 64)[:3]


def _newton(
    recurrence: Recurrence, bits: int, origin: Ball, progress: Progress
) -> tuple[Array, Array]:
    """The rule for zeros in [-1, 1]; a zero z is right to `bits` relative to z + origin."""
    N = len(recurrence)
    block = min(N, _BLOCK)
    guard = 48 + 3 * block // 2 + 8 * (N // block)  # for monomials, and for the growth of the balls
    zeros, known, polynomials = seeds(recurrence), _SEED_BITS, None
    for _ in range(NEWTON_PASSES):
        with working_bits(bits + guard):
            polynomials = polynomials or _blocks(recurrence, block)
        precision = min(2 * known, bits) + guard
        with working_bits(precision):
            value, slope, lower, lower_slope = _evaluate(polynomials, zeros, progress)
            steps = value / slope
            gaps = np.diff(zeros, prepend=arb(-3), append=arb(3))
            # How fast a weight, or a node, changes in relative terms as the node moves.
            rates = abs(lower_slope / lower) + N / np.minimum(gaps[1:], gaps[:-1])
            rates = upper_sizes(rates + 1 / abs(zeros + origin.mid()).clip(arb(2) ** -precision))
            error = _largest(steps * rates)
            weights = recurrence.b[:-1].prod() / (slope * lower)
            noise = _largest(radii(steps) * rates + radii(weights) / midpoints(weights))
            is_sure = 16 * radii(steps) < abs(steps)  # a step of rounding noise could lose a zero
            zeros = np.where(is_sure, midpoints(zeros - steps), zeros)
            if max(error, noise) <= -bits and (gaps > 0).all():
                return zeros, midpoints(weights)
        if noise > guard - precision - 2:
            guard += math.ceil(min(noise + precision - guard, guard)) + 32
            polynomials = None
        known = min(2 * known, bits)
    raise ConvergenceError(f"the nodes of a Gauss rule with N = {N} did not settle; lower N")


def _largest(balls: Array) -> float:
    """log2 of a bound on all the sizes, which is infinite if a ball is."""
    return log2_size(upper_sizes(balls).sum())


def _blocks(recurrence: Recurrence, size: int) -> list[list[arb_poly]]:
    """The recurrence, `size` steps at a time, as polynomials that FLINT evaluates by itself.

    Steps m to n give p[n] = A p[m] + B p[m-1] and p[n-1] = C p[m] + D p[m-1]. A block holds
    A, B, C and D, each followed by its derivative.
    """
    blocks = []
    for start in range(0, len(recurrence), size):
        A, B, C, D = arb_poly([1]), arb_poly(), arb_poly(), arb_poly([1] if start else [])
        for a, b in zip(recurrence.a[start : start + size], recurrence.b[start:], strict=False):
            linear = arb_poly([-a, 1])
            A, B, C, D = linear * A - b * C, linear * B - b * D, A, B
        blocks.append([row for p in (A, B, C, D) for row in (p, p.derivative())])
    return blocks


def values_at(polynomial: arb_poly, points: Array) -> Array:
    """A polynomial at each of some points, by Horner's rule."""
    return np.fromiter(map(polynomial, points), object, len(points))


def _evaluate(
    blocks: list[list[arb_poly]], points: Array, progress: Progress
) -> tuple[Array, Array, Array, Array]:
    """p[N], its derivative, p[N-1] and its derivative."""
    p, dp, q, dq = (values_at(blocks[0][index], points) for index in (0, 1, 4, 5))
    for block in blocks[1:]:
        progress.advance()
        A, dA, B, dB, C, dC, D, dD = (values_at(row, points) for row in block)
        p, dp, q, dq = (
            A * p + B * q,
            dA * p + A * dp + dB * q + B * dq,
            C * p + D * q,
            dC * p + C * dp + dD * q + D * dq,
        )
    return p, dp, q, dq
