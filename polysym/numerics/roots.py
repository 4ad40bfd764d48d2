"""Refinement of a bracketed root, to the working precision."""

from collections.abc import Callable

from flint import arb, ctx

from polysym.core.precision import Ball, sign_of, working_bits


def refine_root(function: Callable[[Ball], Ball], low: Ball, high: Ball) -> Ball:
    """A root between two points where `function` has opposite signs: secants, then bisection."""
    bits = ctx.prec
    with working_bits(bits + 32):
        low, high = low.mid(), high.mid()
        tolerance = (abs(low).max(abs(high)) * arb(2) ** -bits).mid()
        older, newer = (low, function(low).mid()), (high, function(high).mid())
        low_sign, last_step, step = sign_of(older[1]), 4 * (high - low), 2 * (high - low)
        while high - low > 2 * tolerance:
            move = (newer[1] * (older[0] - newer[0]) / (newer[1] - older[1])).mid()
            if abs(move) < tolerance:  # step across the root, to close the bracket
                move = tolerance if newer[0] == low else -tolerance
            point = (newer[0] + move).mid()
            if not (low < point < high and abs(move) < last_step / 2):
                point = ((low + high) / 2).mid()
            last_step, step = step, abs(point - newer[0])
            value = function(point)
            if not sign_of(value):
                return arb(point, tolerance)
            low, high = (point, high) if sign_of(value) == low_sign else (low, point)
            older, newer = newer, (point, value.mid())
        return low.union(high)
