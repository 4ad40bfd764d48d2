"""Do the coefficients of an interpolant show that it resolves its function?

It does if its last few coefficients, the *tail*, have sunk to the noise of the samples. This holds
for Chebyshev, Legendre and Fourier series alike (L. N. Trefethen, Approximation Theory and
Approximation Practice, chapters 4 and 8). A high frequency can pass for a low one on the grid, so
a caller that cannot rule this out should also compare the interpolant with samples off the grid.

Coefficients run along the first axis, and are floats or balls. Further axes are further functions.
"""

from typing import Any

import numpy as np

from polysym.core.precision import Array, elementwise

# Fewer would not do: symmetry can make every other coefficient vanish, and chance one more.
TAIL_LENGTH = 4

_lower_sizes = elementwise(lambda ball: ball.abs_lower())


def _sizes(coefficients: Array) -> Array:
    """Absolute values. The radius of a ball is noise, and does not count."""
    return _lower_sizes(coefficients) if coefficients.dtype == object else np.abs(coefficients)


def tail_of(coefficients: Array) -> Array:
    """The last coefficients of a series. A long one has a longer tail, as it can have gaps."""
    return coefficients[-max(TAIL_LENGTH, len(coefficients) // 8) :]


def tail_sizes(tail: Array) -> Any:
    """The largest coefficient in the tail of each function, which estimates its pointwise error."""
    return np.maximum.reduce(_sizes(tail))  # `.max` takes twice as long on small arrays


def is_resolved(sizes: Any, noise: Any) -> Any:
    """For each function, whether the size of its tail is within the noise of its samples."""
    return np.logical_not(sizes > noise)


def chopped(coefficients: Array, noise: Any) -> Array | None:
    """One whole series without its trailing noise, or None if it is not resolved."""
    if not is_resolved(tail_sizes(tail_of(coefficients)), noise):
        return None
    return coefficients[: np.flatnonzero(_sizes(coefficients) > noise).max(initial=0) + 1]
