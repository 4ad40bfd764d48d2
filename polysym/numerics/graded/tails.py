"""The integral between a singular anchor and the last exponential panel, by a fitted power."""

from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.graded.rule import PanelRule

# A power of the distance that is this close to -1, or below it, has no finite integral.
_LEAST_RATE = 1e-9
# Where no decaying power fits, the rest is taken to be at most this many times the last samples.
_UNFITTED = 100


class Tails(NamedTuple):
    """`grows` says that the samples fit a power of -1 or less."""

    value: Array
    error: Array
    grows: Array


def fitted_tails(terms: Array, width: Array, rule: PanelRule) -> Tails:
    """What lies beyond open panels, from the terms of their sums.

    A power of the distance is exp(-rate s). The rate is fitted twice, and the difference, which a
    logarithm or a second power would make, gives the error.
    """
    order = len(rule.nodes)
    columns = [order // 2, order - 1 - order // 3, order - 1]
    heights = terms[:, columns] / (width[:, None] * rule.weights[columns])
    steps = width[:, None] * np.diff(rule.nodes[columns])
    rates = np.log(heights[:, :2] / heights[:, 1:]) / steps
    early, late = rates.T
    beyond = heights[:, 2] * np.exp(-late * width * (1 - rule.nodes[-1])) / late
    drift = np.abs(early / late - 1) * (2 + 2 / np.abs(late * steps[:, 1]))
    drift += np.finfo(late.dtype).eps / np.abs(late)  # the power itself is rounded
    fits = (rates.real > _LEAST_RATE).all(axis=1) & (drift < 1)
    unfitted = np.abs(heights[:, 1:]).max(axis=1) * np.clip(4 / np.abs(late.real), 4, _UNFITTED)
    error = np.where(fits, np.abs(beyond) * drift, np.nan_to_num(unfitted))
    grows = (rates.real <= _LEAST_RATE).all(axis=1) & np.isfinite(early + late)
    return Tails(np.where(fits, beyond, 0), error, grows)
