"""The first rule of a pass: the nodes of a panel, and how many panels the waves will need.

A good guess only saves rounds. The adaptive rule decides what is enough.
"""

import math
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array

# Many nodes need few rounds, which is what a single integral pays for. With many cuts or many
# integrals the samples are the cost, and most cells are small.
_ORDERS = (16, 24, 32, 48, 64, 96)
_USUAL_ORDER = 32


class Resolution(NamedTuple):
    """The nodes of a panel, and by owner the panels for each radius, or each radian."""

    order: int
    density: Array


def _capacity(order: int, digits: float) -> float:
    """The radians of a wave that a panel holds, if its last coefficients are to lose `digits`."""
    degree = order - max(4, order // 8)
    # The coefficients of a wave are Bessel functions, and Debye's expansion gives their size.
    ratio = 0.05
    while degree * (math.acosh(1 / ratio) - math.sqrt(1 - ratio**2)) > digits * math.log(10) - 2:
        ratio += 0.025
    return 2 * degree * ratio


def resolution(waves: Array, length: float, share: float, is_fine: bool) -> Resolution:
    """For waves of so many radians a unit, on pieces that may be `length` units long."""
    digits = -math.log10(share)
    least = (16 if digits < 11 else 24) if is_fine else _USUAL_ORDER
    most = float(waves.max()) * length
    orders = [order for order in _ORDERS if order >= least]
    order = next((order for order in orders if _capacity(order, digits) >= most), orders[-1])
    return Resolution(order, np.asarray(waves / _capacity(order, digits)))
