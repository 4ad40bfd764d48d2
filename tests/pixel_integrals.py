"""Integrals of a pixel image over a disc, by SciPy's `quad` on exact integrals up each column."""

import itertools
import math

import numpy as np
from scipy.integrate import quad

# For a weight, its integral in v from 0, at the offset u on a disc of radius R.
ANTIDERIVATIVES = {
    "1": lambda u, v, R: v,
    "1/r": lambda u, v, R: np.arcsinh(v / abs(u)),
    "1/sqrt(R^2 - r^2)": lambda u, v, R: np.arcsin(np.clip(v / math.sqrt(R * R - u * u), -1, 1)),
    "|y - cy|^(-1/2)": lambda u, v, R: 2 * np.sign(v) * np.sqrt(abs(v)),
}


def pixel_integral(data, weight, center, radius):
    """data[j, i] is the pixel centred at (i, j)."""
    rows, columns = data.shape
    us, vs = np.arange(columns + 1) - 0.5 - center[0], np.arange(rows + 1) - 0.5 - center[1]
    reaches = np.sqrt(radius**2 - vs[abs(vs) < radius] ** 2)
    breaks = np.unique(np.clip([0, *us, *reaches, *-reaches], -radius, radius))

    def over_columns(t, low, high, column):
        # The substitution flattens the roots and logarithms at both ends.
        share, slope = (
            t**4 / (t**4 + (1 - t) ** 4),
            4 * (t * (1 - t)) ** 3 / (t**4 + (1 - t) ** 4) ** 2,
        )
        u = low + (high - low) * share if share < 0.5 else high - (high - low) * (1 - share)
        if u == 0 or abs(u) >= radius:
            return 0.0
        height = math.sqrt(radius * radius - u * u)
        ends = ANTIDERIVATIVES[weight](u, np.clip(vs, -height, height), radius)
        return column @ np.diff(ends) * slope * (high - low)

    total = 0.0
    for low, high in itertools.pairwise(breaks):
        column = data[:, np.searchsorted(us, (low + high) / 2) - 1]
        total += quad(over_columns, 0, 1, (low, high, column), 1, 1e-14, 1e-13)[0]
    return total
