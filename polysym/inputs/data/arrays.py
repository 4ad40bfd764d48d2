"""Arrays of measured values, in any real dtype and with or without a mask."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from polysym.core.errors import InputError, InputTypeError
from polysym.core.precision import Array

# An edge that is off by this share of the coordinates' size is taken to be met.
EDGE_SLACK = 4 * float(np.finfo(float).eps)


def real_array(source: Any, name: str, ndim: int) -> Array:
    """The array itself, not a copy; masked if the source has a mask."""
    try:
        array = source if isinstance(source, np.ma.MaskedArray) else np.asarray(source)
        array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError):
        raise InputTypeError(f"the {name} must be a rectangular array of real numbers") from None
    if array.dtype.kind not in "biuf":
        advice = "; use its real and imaginary parts in turn" * (array.dtype.kind == "c")
        raise InputTypeError(f"the {name} must hold real numbers, not {array.dtype}{advice}")
    if array.ndim != ndim or not array.size:
        raise InputError(
            f"the {name} must be a {ndim}-D array that is not empty, not of shape {array.shape}"
        )
    return array


def in_floats(array: Array) -> Array:
    """The array in float64, with NaN for what is masked."""
    with np.errstate(over="ignore"):
        return np.ma.filled(array.astype(float, copy=False), np.nan)


def why_missing(value: Any) -> str:
    """What is wrong with an entry that is not a finite number."""
    return "masked" if value is np.ma.masked else "NaN" if np.isnan(value) else "infinite"


def degree_of(interpolation: Any, degrees: Mapping[str, int]) -> int:
    """The degree of the interpolation that has this name."""
    if not isinstance(interpolation, str) or interpolation not in degrees:
        names = ", ".join(f'"{name}"' for name in degrees)
        raise InputError(f"interpolation must be one of {names}, not {interpolation!r:.40}")
    return degrees[interpolation]
