"""Orthonormal polynomials of a discrete measure that a rotation by 2π/order leaves unchanged.

They come from a Stieltjes procedure, one degree at a time, and are evaluated by its recurrence
(Liu and Narayan, A Stieltjes algorithm for generating multivariate orthogonal polynomials, SIAM J.
Sci. Comput. 45, 2023). A rule with that symmetry is exact once it is exact for these (Sobolev).
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.rules.compact.frame import Measure
from polysym.rules.compact.limits import LEAST_SAMPLE, SAMPLE

_COMPLEX_STEP = 1e-40
_STEEP = 4e-15  # the noise, for each degree, of a band some 20 times as long as it is wide
_LAST_BEND = 6  # past this degree polynomials grow too fast off a band to lead back to it


def _level_size(degree: int, order: int) -> int:
    """The number of invariant polynomials r^degree cos(k phi) and r^degree sin(k phi)."""
    return sum(k % order == 0 for k in range(-degree, degree + 1, 2))


def dimension(degree: int, order: int = 1) -> int:
    """The number of invariant polynomials up to a total degree."""
    return sum(_level_size(n, order) for n in range(degree + 1))


def _generators(x: Array, y: Array, order: int) -> list[tuple[int, Array]]:
    """r² and the parts of (x + iy)^order, with their degrees. They generate all the invariants."""
    real, imaginary = x, y
    for _ in range(order - 1):
        real, imaginary = real * x - imaginary * y, real * y + imaginary * x
    return [(order, real), (order, imaginary), (2, x * x + y * y)]


class _Level(NamedTuple):
    """The polynomials of one degree are `matrix` times the rows that `_ingredients` gives."""

    degree: int
    matrix: Array


def _ingredients(
    degree: int, generators: list[tuple[int, Array]], levels: dict[int, Array]
) -> tuple[list[Array], list[Array]]:
    """The products that have this degree, and the lower levels to which they are not orthogonal."""
    products = [
        values * levels[degree - step] for step, values in generators if degree - step in levels
    ]
    lowest = degree - 2 * max(step for step, _ in generators)
    return products, [rows for n, rows in levels.items() if n >= lowest]


def _real_product(matrix: Array, rows: Array) -> Array:
    return (matrix @ rows.view(float)).view(rows.dtype)


def _stieltjes(
    points: Array, masses: Array, degree: int, order: int
) -> Iterator[tuple[_Level, Array]]:
    """Each level past the constant, with the values of its polynomials at the points."""
    roots = np.sqrt(masses / masses.sum())
    generators, levels = _generators(points.real, points.imag, order), {0: np.ones((1, len(roots)))}
    for n in range(1, degree + 1):
        if not (size := _level_size(n, order)):
            continue
        products, lower = _ingredients(n, generators, levels)
        rows = np.vstack(products + lower)
        new, old = np.split(rows * roots, [sum(map(len, products))])
        lengths, shares = np.linalg.norm(new, axis=1), new @ old.T
        shares += (new - shares @ old) @ old.T  # on a thin support one pass leaves too much
        triangle = np.linalg.qr((new - shares @ old).T / lengths, mode="r")
        _, sizes, directions = np.linalg.svd(triangle)
        mixing = directions[:size] / sizes[:size, None] / lengths
        matrix = np.hstack([mixing, -mixing @ shares])
        levels = {k: levels[k] for k in levels if k > n - 2 * max(order, 2)} | {n: matrix @ rows}
        yield _Level(n, matrix), levels[n]


def _christoffel_function(sample: Measure, degree: int) -> Array:
    """About the weight that a node at each point has in a rule of this degree."""
    levels = _stieltjes(sample.points, sample.masses, degree, 1)
    return 1 / sum(((rows**2).sum(axis=0) for _, rows in levels), np.ones(len(sample.x)))


class Bases:
    """Makes the `Basis` of a measure for any order, from one sample of it."""

    def __init__(self, measure: Measure, degree: int) -> None:
        self._measure, self._degree = measure, degree
        self._sample = measure.sample(degree, SAMPLE * dimension(degree) + LEAST_SAMPLE)
        self._emphasis = _christoffel_function(self._sample, degree)

    def of_order(self, order: int) -> "Basis":
        """The polynomials that a rotation by 2π/order leaves unchanged."""
        return Basis(self._measure, self._sample, self._emphasis, self._degree, order)


class Basis:
    """The invariant polynomials up to `degree`, orthonormal for `sample` times `emphasis`.

    With the Christoffel function as the emphasis, all nodes of a rule add about as much to its
    sums, even those far out in the tail of a Gaussian. That keeps Newton's method well scaled.

    Attributes
    ----------
    moments : ndarray
        The integrals of the polynomials against the whole measure.
    noise : ndarray
        The rounding to expect in a rule's sums. It is large on a thin, curved support.
    points, shares : ndarray
        The sample, and how much each of its points adds to the moments.
    bend : int or None
        The lowest degree of a curve along which the support is a thin band.
    """

    def __init__(
        self, measure: Measure, sample: Measure, emphasis: Array, degree: int, order: int
    ) -> None:
        self.order, self.points = order, sample.points
        self._levels: list[_Level] = []
        squares = np.ones(len(self.points))
        for level, rows in _stieltjes(self.points, sample.masses * emphasis, degree, order):
            self._levels.append(level)
            squares += (rows**2).sum(axis=0)
        self.shares = sample.masses * np.sqrt(squares)
        self.moments = np.sum([self.values(x, y) @ m for x, y, m in measure.blocks()], axis=0)
        self.noise = self._noise(self.points, sample.masses)
        degrees = range(2, min(degree, _LAST_BEND) + 1)
        steep = (n for n in degrees if self.noise[: dimension(n, order)].max() > _STEEP * n)
        self.bend = next(steep, None)

    def _noise(self, points: Array, masses: Array) -> Array:
        """How much the sums change when the points move by a rounding, judged from a sample."""
        total, count = self.shares.sum(), 2 * len(self) + 64
        chosen = np.searchsorted(np.cumsum(self.shares), (np.arange(count) + 0.5) / count * total)
        x, y = points[chosen].real, points[chosen].imag
        change = self.values(np.nextafter(x, np.inf), np.nextafter(y, np.inf)) - self.values(x, y)
        return abs(change) @ (masses[chosen] / self.shares[chosen]) * total / count

    def __len__(self) -> int:
        return len(self.moments)

    def values(
        self,
        x: Array,
        y: Array,
        product: Callable[..., Any] = _real_product,
        top: int | None = None,
    ) -> Array:
        """A row for each polynomial up to degree `top`. Balls need a `product` of their own."""
        generators, levels = _generators(x, y, self.order), {0: (0 * x + 1)[None]}
        for degree, matrix in self._levels:
            if top is not None and degree > top:
                break
            products, lower = _ingredients(degree, generators, levels)
            levels[degree] = product(matrix, np.concatenate(products + lower))
        return np.concatenate(list(levels.values()))

    def with_slopes(self, points: Array, top: int | None = None) -> tuple[Array, Array, Array]:
        """The values and their derivatives in x and y, by a complex step, which cancels nothing."""
        x, y, count, step = points.real, points.imag, len(points), 1j * _COMPLEX_STEP
        rows = self.values(np.concatenate([x + step, x]), np.concatenate([y, y + step]), top=top)
        slopes = rows.imag / _COMPLEX_STEP
        return rows.real[:, :count], slopes[:, :count], slopes[:, count:]
