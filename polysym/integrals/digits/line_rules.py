"""Gauss rules on a part of [0, 1], after a substitution that tames a singular end.

With the distance from the end written as t^q, a root of order q becomes analytic. Any other power
or logarithm becomes so flat that Gauss's rule converges like n^(-2q) (P. J. Davis and P.
Rabinowitz, Methods of Numerical Integration, 1984). In a product rule this takes fewer points than
the tanh-sinh rule, which crowds its nodes at the regular end too.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from flint import arb

from polysym.core.lazy import cached_property
from polysym.core.precision import Array, log2_size, midpoints, to_floats, working_bits
from polysym.numerics.gauss.legendre import legendre_rule
from polysym.numerics.subdivision import Side

# The substitution makes the integral from the end vanish to the order bits / _BITS_AN_ORDER. A
# higher order takes more nodes for the smooth part, and a lower one more for the singularity.
_BITS_AN_ORDER = 12


@dataclass(frozen=True)
class End:
    """How a function behaves at an end of its interval.

    It is analytic in the root of order `power` of the distance, once that is substituted; None
    stands for any other behaviour. Its integral from the end grows like distance^decay, or slower.
    """

    power: int | None = 1
    decay: float = 1.0


REGULAR = End()


@dataclass(frozen=True, eq=False)
class Nodes:
    """Exact places in (0, 1), and their weights if they form a rule."""

    places: Array
    weights: Array

    @cached_property
    def depth(self) -> int:
        """The bits that it takes to tell the places from 0 and 1."""
        with working_bits(64):
            return math.ceil(-min(map(log2_size, (self.places.min(), 1 - self.places.max()))))


@lru_cache(maxsize=512)
def line_rule(side: Side, ends: tuple[End, End], count: int, bits: int) -> Nodes:
    """A rule with its nodes in order, good for `bits`. At most one end may be singular."""
    is_high = ends[1].power != 1
    power = ends[is_high].power or math.ceil(bits / _BITS_AN_ORDER / ends[is_high].decay)
    nodes, weights = legendre_rule(count, bits + 32)
    order = np.argsort(to_floats(nodes))
    with working_bits(bits + 32):
        slopes = nodes[order] ** (power - 1)
        distances = midpoints(slopes * nodes[order] * side.width)
        weights = midpoints(weights[order] * slopes * (power * side.width))
    with working_bits(bits + 32 - math.floor(log2_size(distances[0]))):
        start = arb((side.end if is_high else side.start, -side.level))
        return Nodes(midpoints(start - distances if is_high else start + distances), weights)
