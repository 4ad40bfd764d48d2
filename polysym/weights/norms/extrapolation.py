"""The sum of a convergent series of masses, estimated from its first terms."""

import math

import numpy as np

from polysym.core.precision import Array

_COMPARED = 4  # successive estimates, whose spread measures the error
_SAFETY = 6.0
_ORDERS = 3
_ROUNDING = 2e-15


def series_limit(terms: Array) -> tuple[float, float]:
    """The sum of terms >= 0 that fall off geometrically or like powers, and its estimated error.

    A smooth cut-off averages out oscillations, so that the partial sums approach the limit like a
    sum of powers of their length. At lengths in geometric progression, Wynn's rule removes those.
    """
    count, total = len(terms), math.fsum(terms)
    last, before = math.fsum(terms[3 * count // 4 :]), math.fsum(terms[count // 2 : 3 * count // 4])
    if last + before <= 10 * _ROUNDING * total:
        return total, last + _ROUNDING * total
    best = (total, last + _ROUNDING * total) if last < before / 100 else (total, math.inf)
    sums = _smooth_sums(terms)
    steps = np.diff(sums)[-_COMPARED:]
    if not (steps[1:] < 0.98 * steps[:-1]).all():
        return best
    older, column = np.zeros(len(sums) + 1), sums
    with np.errstate(all="ignore"):
        for _ in range(_ORDERS):
            for _ in range(2):
                older, column = column, older[1 : len(column)] + 1 / np.diff(column)
            error = _SAFETY * np.ptp(column[-_COMPARED:]) + _ROUNDING * total
            if error < best[1] and column[-1] + error >= total:
                best = float(column[-1]), float(error)
    return best


def _smooth_sums(terms: Array) -> Array:
    from scipy.special import erfc

    count = len(terms)
    steepness = np.clip(0.5 * math.sqrt(count), 6, 12)
    lengths = count / np.sqrt(2) ** np.arange(_COMPARED + 2 * _ORDERS)[::-1]
    cut_offs = (erfc(steepness * (np.arange(count) / length - 0.5)) / 2 for length in lengths)
    return np.array([math.fsum(terms * cut_off) for cut_off in cut_offs])
