"""Integrals over the radius of functions that share the breaks of a weight."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp
from flint import acb, arb

from polysym.core.balls import ball_value
from polysym.core.precision import Array, Ball, elementwise, midpoints, upper_sizes
from polysym.core.quadrature import FIRST_LEVEL, TanhSinh
from polysym.symbolic.constants import between, inside
from polysym.symbolic.weight import Weight

LAST_LEVEL = 11


def blurred(value: Ball, error: Ball) -> Ball:
    """A ball widened by an error."""
    blur = arb(0, error.abs_upper())
    return value + (acb(blur, blur) if isinstance(value, acb) else blur)


def _ends(start: sp.Expr, end: sp.Expr) -> tuple[Ball, Ball]:
    return ball_value(start), ball_value(end)


def radial_integrals(
    functions: Callable[[Ball, Array, Array], Array],
    weight: Weight,
    bits: int,
    *,
    floor: Ball,
    breaks: Sequence[sp.Expr] = (),
    last_level: int = LAST_LEVEL,
    combine: Callable[[Array, Array], Array] = lambda _, shares: shares.sum(axis=0),
) -> Array:
    """Integrate functions(a radius in the same piece, radii, allowed errors), piece by piece.

    `combine` turns the radii and the weighted values into sums. `floor` is an absolute error of
    no concern. The radii of the results are error estimates.
    """
    edges = [edge for _, real in weight.parts for edge in real.expansion.breaks]
    low, high = weight.inner_radius, weight.radius
    total: Any = 0
    for start, end in itertools.pairwise([low, *inside([*edges, *breaks], low, high), high]):
        on_piece = partial(functions, ball_value(between(start, end)))
        sampler = TanhSinh(on_piece, partial(_ends, start, end), bits, floor)
        for level in range(FIRST_LEVEL + 2, last_level + 1):
            samples = sampler.level(level)
            shares, shared = samples.values * samples.weights[:, None], samples.is_shared
            sums = combine(samples.points, shares)
            coarse = 2 * combine(samples.points[shared], shares[shared])
            change = upper_sizes(midpoints(sums - coarse))
            noise = floor + upper_sizes(shares).sum() * arb(2) ** -bits
            if change.max() <= 16 * noise:
                break
        total = total + elementwise(blurred, 2)(sums, change + noise)
    return total
