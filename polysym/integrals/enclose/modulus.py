"""A proved upper bound of the integral of |f|, for every formula that `enclose` takes."""

import bisect

import sympy as sp
from flint import arb

from polysym.core.precision import Ball, log2_size, working_bits
from polysym.geometry.charts.bounds import BOUND_BITS
from polysym.geometry.charts.resolution import resolution_of
from polysym.geometry.domain import Domain
from polysym.integrals.enclose.rectangles import Rectangle
from polysym.numerics.subdivision import upper_end

# The sum converges to first order, so cuts pay only while it is far above the samples.
_SLACK = 2
_MAX_CUTS = 1000


def modulus_bound(formula: sp.Expr, domain: Domain) -> Ball:
    """An exact number, which is infinite if no bound is found. It may raise Unproved."""

    def width(rectangle: Rectangle) -> float:
        return log2_size(rectangle.radius)

    patches = resolution_of(formula, domain)
    with working_bits(BOUND_BITS):
        parts = sorted(map(Rectangle, patches), key=width)
        for _ in range(_MAX_CUTS):
            if sum(part.modulus for part in parts) <= _SLACK * sum(part.size for part in parts):
                break
            for half in parts.pop().tighter_halves():
                bisect.insort(parts, half, key=width)
        return upper_end(sum((part.modulus for part in parts), arb(0)))
