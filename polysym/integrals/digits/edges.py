"""How a function on the unit square behaves at each edge, found from samples close to it.

The answer only chooses a rule: a wrong one makes the sums converge slowly, and they show that.
"""

import math
from functools import lru_cache
from typing import Protocol

import numpy as np
from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import (
    Array,
    are_finite,
    ball_array,
    log2_size,
    midpoints,
    radii,
    until_accurate,
    upper_sizes,
    working_bits,
)
from polysym.integrals.digits import limits
from polysym.integrals.digits.line_rules import End, Nodes
from polysym.integrals.digits.peaks import Argument


class Square(Protocol):
    """A function on the unit square."""

    def __call__(self, across: Nodes, along: Nodes) -> Array:
        """The values at the working precision, with a row for each place `across`."""

    def steep_samples(self, across: Nodes, along: Nodes) -> list[tuple[Argument, Array]]:
        """The values there of the arguments that can make a narrow feature."""


# An interpolant on a stretch of 2^-_REACH at the edge gains about that many bits a point. It is
# held against the function at smaller distances, where a singularity or a thin layer would show.
_REACH, _BITS_A_POINT = 14, 11
# A high power of the distance is small there, and yet slows a Gauss rule down.
_STRICTNESS = 1.6
# The lines of samples: one in the middle, and two near the corners, which may be singular alone.
_INSIDE, _CORNER = 0.43, 2.0**-44
_LINES = Nodes(ball_array([arb(_INSIDE), arb(_CORNER), arb(1 - _CORNER)]), np.empty(0))


@lru_cache(maxsize=64)
def _probe(power: int, is_high: bool, bits: int) -> tuple[Nodes, Array, Array]:
    """The places, the substitution's slopes, and the rows that interpolate closer to the edge.

    The last place is well inside, and gives the size of the function.
    """
    count = bits // _BITS_A_POINT + 2
    chebyshev = [math.sin(math.pi * (j + 0.5) / count / 2) ** 2 for j in range(count)]
    depths = (
        np.geomspace(2 * _REACH, max(3 * _REACH, bits / _STRICTNESS / power), 4).round().astype(int)
    )
    with working_bits(2 * bits + 64 * power):
        given = ball_array([arb(place * 2.0**-_REACH) for place in chebyshev])
        closer = ball_array([arb((1, -int(depth))) for depth in depths])
        gaps = given[:, None] - given + np.eye(count, dtype=int)
        rows = 1 / (gaps.prod(axis=1) * (closer[:, None] - given))
        roots = np.concatenate([given, closer])
        distances = np.append(roots**power, arb(_INSIDE))
        places, slopes = 1 - distances if is_high else distances, roots ** (power - 1)
        return Nodes(midpoints(places), np.empty(0)), slopes, rows / rows.sum(axis=1)[:, None]


def _samples(square: Square, axis: int, nodes: Nodes, bits: int) -> Array:
    """A row for each place, and a column for each line."""

    def sample(precision: int) -> Array:
        with working_bits(precision):
            return square(_LINES, nodes).T if axis else square(nodes, _LINES)

    def lacking(values: Array) -> float:
        if not are_finite(values).all():
            return math.inf
        blur = radii(values).max()
        return log2_size(blur) - log2_size(upper_sizes(values).max()) + bits + 8 if blur > 0 else 0

    first = 64 * (bits // 48 + 2)
    values = until_accurate(sample, bits, lacking, first=first, most=4 * first)
    if not are_finite(values).all():
        raise ConvergenceError("the integrand has no finite value close to the edge of a cell")
    return values


def end_at(square: Square, axis: int, is_high: bool, bits: int) -> End:
    """The behaviour at one edge."""
    decay, bits = 1.0, math.ceil(_STRICTNESS * bits)
    for power in limits.POWERS:
        nodes, slopes, rows = _probe(power, is_high, bits)
        values = _samples(square, axis, nodes, bits)
        with working_bits(2 * bits):
            if power == 1:
                decay = _decay(nodes.places[-3:-1], values[-3:-1, 0], is_high)
            typical, values = values[-1, 0].abs_upper(), values[:-1] * slopes[:, None]
            given, closer = values[: rows.shape[1]], values[rows.shape[1] :]
            misses = rows.dot(given) - closer
            allowed = (upper_sizes(given).max(axis=0) + typical) * arb(2) ** -bits
            if not (abs(misses) > allowed).any():
                return End(power, decay)
    return End(None, decay)


def _decay(places: Array, values: Array, is_high: bool) -> float:
    if any(value.contains(0) for value in values):
        return 1.0
    far, near = (log2_size(1 - place if is_high else place) for place in places)
    exponent = (log2_size(values[1]) - log2_size(values[0])) / (near - far)
    if 1 + exponent < limits.LEAST_DECAY:
        raise ConvergenceError("the integrand is too close to not being integrable")
    # Rounded down, so that edges share their rules.
    return min(2.0, 2 ** (math.floor(4 * math.log2(1 + exponent) + 0.01) / 4))
