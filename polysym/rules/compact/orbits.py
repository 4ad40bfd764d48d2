"""A symmetric rule, held as one node of each orbit, and the problem that it is to solve."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.rules.compact.basis import Basis


def images(points: Array, order: int) -> Array:
    """The points turned by each multiple of 2π/order, a row for each."""
    return np.exp(2j * np.pi * np.arange(order) / order)[:, None] * points


class Orbits(NamedTuple):
    """Nodes x + iy, each with the total weight of its `order` images. 0 is its own only image."""

    points: Array
    weights: Array
    order: int

    @property
    def sizes(self) -> Array:
        """The number of nodes in each orbit."""
        return np.where(self.points == 0, 1, self.order)

    @property
    def node_count(self) -> int:
        """The number of nodes in all."""
        return int(self.sizes.sum())

    def only(self, kept: Array) -> "Orbits":
        """Those that a mask or a list of indices selects."""
        return Orbits(self.points[kept], self.weights[kept], self.order)

    def unfolded(self) -> "Orbits":
        """The same rule with every node on its own."""
        turn, orbit = np.nonzero(np.arange(self.order)[:, None] < self.sizes)
        points = images(self.points, self.order)[turn, orbit]
        return Orbits(points, (self.weights / self.sizes)[orbit], 1)


@dataclass(frozen=True)
class Problem:
    """To match the moments of `basis`, with nodes that `is_inside` accepts."""

    basis: Basis
    is_inside: Callable[[Array], Array]

    def admits(self, points: Array) -> Array:
        """Which points have all their images inside."""
        turned = images(points, self.basis.order)
        return np.logical_and.reduce(self.is_inside(turned.ravel()).reshape(turned.shape))

    def misfit(self, sums: Array) -> Array:
        """By how much the sums of a rule exceed the moments, where rounding does not explain it."""
        difference = sums - self.basis.moments
        return np.where(abs(difference) <= 2 * self.basis.noise, 0, difference)
