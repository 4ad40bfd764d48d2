"""The integral from the last sample to a singular point, by Wynn's epsilon algorithm.

If f is a sum of powers and logarithms of the distance, its integrals over shells in geometric
progression are a sum of geometric series, which the algorithm sums (P. Wynn, Math. Tables Aids
Comput. 10, 1956). QUADPACK's QAGS rests on the same idea.
"""

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.adaptive.panels import SHELLS

_LARGEST_RATIO = 0.995  # Shells that shrink more slowly may belong to a divergent integral.
_DIVERGENT = 1e4  # The error of such a rest, in units of the last shell.


def rest_of_series(shells: Array) -> tuple[Array, Array, Array]:
    """The sum of the shells after these, its error, and 1/(1 - q) for their last ratio q."""
    sizes = abs(shells)
    ratio = np.nan_to_num(sizes[..., -1] / sizes[..., -2])
    column = np.cumsum(np.concatenate([0 * shells[..., :1], shells], axis=-1), axis=-1)
    column = column - column[..., -1:]
    previous = np.zeros_like(column)
    rest, error = 0 * shells[..., 0], sizes[..., -2:].sum(axis=-1)
    # Every other column holds estimates of the sum. The one that has settled best is taken.
    for _ in range(SHELLS // 2 - 1):
        for _ in range(2):
            previous, column = column, previous[..., 1 : column.shape[-1]] + 1 / np.diff(column)
        spread = abs(column[..., -3:-1] - column[..., -1:]).sum(axis=-1)
        rest, error = np.where(spread < error, column[..., -1], rest), np.fmin(spread, error)
    slack = 1 / (1 - np.minimum(ratio, _LARGEST_RATIO))
    # The spread is about three steps of a column, and its further steps add up to `slack` of them.
    error *= np.maximum(slack / 2, 1)
    return rest, error + _DIVERGENT * sizes[..., -1] * (ratio > _LARGEST_RATIO), slack


def unexplained(shells: Array, last: Array, probe: Array, depth: Array, shrink: Array) -> Array:
    """How far a deep probe contradicts the series, as a part of the integrand at its last shell.

    A singularity may be only apparent, as in 1/hypot(t, 1e-12), and a jump may lie beyond the
    shells. `last` is the integrand times the Jacobian where they end, and `probe` is that `depth`
    panels further on, where the Jacobian is smaller by the factor `shrink`.
    """
    ratios = (np.nan_to_num(abs(shells[..., k] / shells[..., k - 1])) for k in (-1, -3))
    fall, earlier_fall = (np.minimum(ratio, 1) ** (SHELLS * depth) for ratio in ratios)
    # The power drifts, and the probe is only as good as the place of the singular point.
    drift = np.minimum(2 * abs(fall - earlier_fall), abs(fall - shrink) / 4)
    excess = abs(probe - last * fall) - abs(last) * drift - abs(probe - last * shrink) / 8
    return np.fmax(excess, 0) / np.maximum(fall, shrink)
