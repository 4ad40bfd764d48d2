"""The first rule of a pass: the nodes of a panel, and how many panels the waves will need.

A good guess only saves rounds. The adaptive rule decides what is enough.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.cells.scene import Scene
from polysym.geometry.quadrature.limits import FIRST_SHARE, LOOSEST_SHARE

# Many nodes need few rounds, which is what a single integral pays for. With many cuts or many
# integrals the samples are the cost, and most cells are small.
_ORDERS = (16, 24, 32, 48, 64, 96)
_USUAL_ORDER = 32


class Allowance(NamedTuple):
    """By owner, the `share` of the mass that a panel may err by, and the `budget` of samples.

    An owner whose share is NaN is left out. Any panel may err by `floor`. `guess` is the relative
    accuracy that all this is likely to come to.
    """

    share: Array
    budget: Array
    floor: float
    guess: float

    @classmethod
    def of(cls, scene: Scene, share: Array, budget: Array, atol: float = 0.0) -> "Allowance":
        """The guess assumes that the formula is of size 1."""
        floor = FIRST_SHARE * atol
        guess = max(float(np.fmin.reduce(share)), floor / float(scene.radius.max()) ** 2)
        return cls(share, budget, floor / 2, min(guess, LOOSEST_SHARE))


class Resolution(NamedTuple):
    """The nodes of a panel, and by owner the panels for each radius, or each radian."""

    order: int
    density: Array


@lru_cache(maxsize=128)
def _capacity(order: int, digits: int) -> float:
    """The radians of a wave that a panel holds, if its last coefficients are to lose `digits`."""
    degree = order - max(4, order // 8)
    # The coefficients of a wave are Bessel functions, and Debye's expansion gives their size.
    ratio = 0.05
    while degree * (math.acosh(1 / ratio) - math.sqrt(1 - ratio**2)) > digits * math.log(10) - 2:
        ratio += 0.025
    return 2 * degree * ratio


def resolution(waves: Array, length: float, share: float, is_fine: bool) -> Resolution:
    """For waves of so many radians a unit, on pieces that may be `length` units long."""
    digits = math.ceil(-math.log10(share) - 0.5)
    least = (16 if digits < 11 else 24) if is_fine else _USUAL_ORDER
    most = float(waves.max()) * length
    orders = [order for order in _ORDERS if order >= least]
    order = next((order for order in orders if _capacity(order, digits) >= most), orders[-1])
    return Resolution(order, np.asarray(waves / _capacity(order, digits)))
