"""The standard position of a measure, its symmetries there, and its moments.

An affine map takes polynomials to polynomials of the same degree. So the measure is moved to mean 0
and unit covariance, where an ellipse is a disc and any affine symmetry is a rotation or reflection.
A frame and the moments work on floats and on balls alike.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from polysym.core.precision import Array, matrix_product

_BLOCK = 1024


class Measure(NamedTuple):
    """Masses at the points (x, y)."""

    x: Array
    y: Array
    masses: Array

    @property
    def points(self) -> Array:
        """x + iy."""
        return self.x + 1j * self.y

    def blocks(self) -> Iterator["Measure"]:
        """Parts that are small enough to evaluate all polynomials on."""
        for start in range(0, len(self.masses), _BLOCK):
            yield Measure(*(array[start : start + _BLOCK] for array in self))

    def sample(self, degree: int, size: int) -> "Measure":
        """About `size` points, with masses that keep the moments roughly.

        Half are drawn alike, since a fine rule is densest where the weight has detail. The others
        follow r^(2n) times the mass, for each n up to `degree`, so that the tails are seen too.
        """
        squares, terms = self.x**2 + self.y**2, self.masses
        chances = np.full(len(terms), size / 2 / len(terms))
        for _ in range(degree + 1):
            terms = terms / terms.sum()
            chances += terms * size / 2 / (degree + 1)
            terms = terms * squares
        chances = np.minimum(chances, 1) if len(chances) > size else np.ones(len(chances))
        kept = np.random.default_rng(0).random(len(chances)) < chances
        return Measure(self.x[kept], self.y[kept], (self.masses / chances)[kept])

    def moments(self, degree: int) -> Array:
        """The sums of x^i y^j, for i and j up to `degree`."""
        product: Any = matrix_product if self.x.dtype == object else np.matmul
        total: Any = 0
        for x, y, masses in self.blocks():
            left, right = [masses], [0 * y + 1]
            for _ in range(degree):
                left.append(left[-1] * x)
                right.append(right[-1] * y)
            total = total + product(np.array(left), np.array(right).T)
        return total

    def sizes(self, degree: int) -> Array:
        """The sums of r^n against |masses|, by which an error in a moment of degree n is judged."""
        radii = np.hypot(self.x, self.y)
        powers = itertools.accumulate([radii] * degree, np.multiply, initial=abs(self.masses))
        return np.array([terms.sum() for terms in powers])


class Frame(NamedTuple):
    """The map x = x0 + width u, y = y0 + shear u + height v, and the total mass."""

    x0: Any
    y0: Any
    width: Any
    shear: Any
    height: Any
    mass: Any

    @classmethod
    def of(cls, measure: Measure) -> "Frame":
        """The frame in which `measure` has mass 1, mean 0 and unit covariance."""
        x, y, masses = measure
        shares = masses / (mass := masses.sum())
        x0, y0 = (shares * x).sum(), (shares * y).sum()
        width = np.sqrt((shares * (x - x0) * (x - x0)).sum())
        shear = (shares * (u := (x - x0) / width) * (y - y0)).sum()
        rest = y - y0 - u * shear
        return cls(x0, y0, width, shear, np.sqrt((shares * rest * rest).sum()), mass)

    def standard(self, measure: Measure) -> Measure:
        """`measure` in the coordinates u and v."""
        u = (measure.x - self.x0) / self.width
        v = (measure.y - self.y0 - u * self.shear) / self.height
        return Measure(u, v, measure.masses / self.mass)

    def original(self, measure: Measure) -> Measure:
        """The inverse of `standard`."""
        u, v, masses = measure
        x, y = u * self.width + self.x0, u * self.shear + v * self.height + self.y0
        return Measure(x, y, masses * self.mass)

    @property
    def rounding(self) -> float:
        """How far a point moves in u and v when its x and y are rounded to float64."""
        reach = abs(self.x0) + abs(self.y0) + self.width + abs(self.shear) + self.height
        return float(np.finfo(float).eps * reach / min(self.width, self.height))


def rotation_order(measure: Measure, degree: int, tolerance: float) -> int:
    """The largest m for which a turn by 2π/m keeps the moments to `degree`; 0 if any turn does."""
    points, sizes, order = measure.points, measure.sizes(degree), 0
    squares, harmonic = abs(points) ** 2, measure.masses + 0j
    for k in range(1, degree + 1):
        terms = harmonic = harmonic * points
        for n in range(k, degree + 1, 2):
            if abs(terms.sum()) > tolerance * sizes[n]:
                order = math.gcd(order, k)
            terms = terms * squares
        if order == 1:
            break
    return order
