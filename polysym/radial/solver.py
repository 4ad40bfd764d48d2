"""The Gauss rule of a recurrence: Newton's method at doubling precision, in O(N²) steps."""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, arb_mat, arb_poly

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    log2_size,
    midpoints,
    radii,
    upper_sizes,
    working_bits,
)
from polysym.radial.recurrence import Recurrence
from polysym.radial.seeds import seeds

_SEED_BITS = 50
_MAX_PASSES = 60


def solve(source: Callable[[int], Recurrence], bits: int) -> tuple[Array, Array, Recurrence]:
    """Nodes in increasing order and their weights, each to `bits` of relative accuracy.

    `source` gives the recurrence of a measure on the positive axis, to the bits it is asked for.
    That recurrence is returned too.
    """
    margin = 64
    while True:
        recurrence = source(bits + margin)
        with working_bits(bits + margin):
            center = recurrence.a.mean().mid()
            reach = abs(recurrence.a - center).max() + 2 * recurrence.b[1:].max().sqrt()
            scale = reach.upper()
            zeros, weights = _newton(recurrence.moved(center, scale), bits, center / scale)
            nodes = midpoints(center + scale * zeros)
            # An error in the coefficients moves every node by about as much as the largest.
            least = abs(np.diff(nodes, prepend=arb(0))).min()
            lost = log2_size(nodes[-1] / least) + math.log2(len(nodes)) + 8
        if lost <= margin:
            return nodes, weights, recurrence
        margin = math.ceil(min(lost, bits + 2 * margin)) + 16


def _newton(recurrence: Recurrence, bits: int, origin: Ball) -> tuple[Array, Array]:
    """The rule for zeros in [-1, 1]; a zero z is right to `bits` relative to z + origin."""
    N = len(recurrence)
    block = min(N, max(24, 2 * math.isqrt(N)))
    guard = 48 + 2 * block + 6 * (N // block)  # for monomials, and for the growth of the balls
    zeros, known, polynomials = seeds(recurrence), _SEED_BITS, None
    for _ in range(_MAX_PASSES):
        with working_bits(bits + guard):
            polynomials = polynomials or _blocks(recurrence, block)
        precision = min(2 * known, bits) + guard
        with working_bits(precision):
            value, slope, lower, lower_slope = _evaluate(polynomials, zeros)
            steps = value / slope
            gaps = np.diff(zeros, prepend=arb(-3), append=arb(3))
            # How fast a weight, or a node, changes in relative terms as the node moves.
            rates = abs(lower_slope / lower) + N / np.minimum(gaps[1:], gaps[:-1])
            rates = upper_sizes(rates + 1 / abs(zeros + origin.mid()).clip(arb(2) ** -precision))
            error = max(map(log2_size, steps * rates))
            weights = recurrence.b[:-1].prod() / (slope * lower)
            noise = max(map(log2_size, radii(steps) * rates + radii(weights) / midpoints(weights)))
            if all(step.is_finite() for step in steps):
                zeros = midpoints(zeros - midpoints(steps))
            if max(error, noise) <= -bits and (gaps > 0).all():
                return zeros, midpoints(weights)
        if noise > guard - precision - 2:
            guard += math.ceil(min(noise + precision - guard, guard)) + 32
            polynomials = None
        known *= 2
    raise ConvergenceError(f"the nodes of a Gauss rule with N = {N} did not settle; lower N")


def _blocks(recurrence: Recurrence, size: int) -> list[arb_mat]:
    """The recurrence, `size` steps at a time, as polynomials that FLINT evaluates in one product.

    Steps m to n give p[n] = A p[m] + B p[m-1] and p[n-1] = C p[m] + D p[m-1]. The rows of a
    block are the coefficients of A, B, C, D and of their derivatives.
    """
    blocks = []
    for start in range(0, len(recurrence), size):
        A, B, C, D = arb_poly([1]), arb_poly(), arb_poly(), arb_poly([1] if start else [])
        for a, b in zip(recurrence.a[start : start + size], recurrence.b[start:], strict=False):
            linear = arb_poly([-a, 1])
            A, B, C, D = linear * A - b * C, linear * B - b * D, A, B
        rows = [row.coeffs() for p in (A, B, C, D) for row in (p, p.derivative())]
        blocks.append(arb_mat([row + [0] * (size + 1 - len(row)) for row in rows]))
    return blocks


def _evaluate(blocks: list[arb_mat], points: Array) -> tuple[Array, Array, Array, Array]:
    """p[N], its derivative, p[N-1] and its derivative."""
    powers = arb_mat(powers_of(points, blocks[0].ncols()).tolist())
    tables = (ball_array((block * powers).entries()).reshape(8, -1) for block in blocks)
    p, dp, _, _, q, dq, _, _ = next(tables)
    for A, dA, B, dB, C, dC, D, dD in tables:
        p, dp, q, dq = (
            A * p + B * q,
            dA * p + A * dp + dB * q + B * dq,
            C * p + D * q,
            dC * p + C * dp + dD * q + D * dq,
        )
    return p, dp, q, dq


def powers_of(points: Array, count: int) -> Array:
    """The rows 1, points, points², ..., `count` of them."""
    rows = np.empty((count, len(points)), dtype=object)
    rows[0], rows[1:] = arb(1), points
    return np.multiply.accumulate(rows)
