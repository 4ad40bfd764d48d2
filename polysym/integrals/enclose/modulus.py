"""A proved upper bound of the integral of |f|, for every formula that `enclose` takes."""

import bisect

import sympy as sp
from flint import arb

from polysym.core.precision import Ball, log2_size, working_bits
from polysym.geometry.charts.limits import BOUND_BITS
from polysym.geometry.charts.resolution import resolution_of
from polysym.geometry.domain import Domain
from polysym.integrals.enclose.limits import MAX_MODULUS_CUTS
from polysym.integrals.enclose.rectangles import Rectangle
from polysym.integrals.enclose.undecided import UndecidedBoxes
from polysym.numerics.subdivision import INFINITE, upper_end

# The sum converges to first order, so cuts pay only while it is far above the samples.
_SLACK = 2
_UNDECIDED_SHARE = 1 / 16


def modulus_bound(formula: sp.Expr, domain: Domain) -> Ball:
    """An exact number, which is infinite if no bound is found. It may raise Unproved."""

    def width(rectangle: Rectangle) -> float:
        return log2_size(rectangle.radius)

    def size() -> arb:
        return sum((part.size for part in parts), arb(0)).mid()

    resolution = resolution_of(formula, domain)
    with working_bits(BOUND_BITS):
        boxes = UndecidedBoxes(resolution.regions, 2 * BOUND_BITS)
        boxes.shrink_to(INFINITE)
        parts = list(map(Rectangle, resolution.patches + boxes.new_patches()))
        boxes.shrink_to(max(size(), boxes.bound * 2.0**-16) * _UNDECIDED_SHARE)
        parts = sorted([*parts, *map(Rectangle, boxes.new_patches())], key=width)
        for _ in range(MAX_MODULUS_CUTS):
            if sum(part.modulus for part in parts) <= _SLACK * size():
                break
            for half in parts.pop().tighter_halves():
                bisect.insort(parts, half, key=width)
        return upper_end(sum((part.modulus for part in parts), boxes.bound))
