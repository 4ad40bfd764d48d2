"""The arrays of a sweep, among the parameters and the lengths of the domain."""

from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from polysym.core.errors import InputError
from polysym.core.precision import Array
from polysym.geometry.domain import Domain, center_pair, read_domain
from polysym.inputs.parameters import (
    is_array,
    read_array,
    single,
)

# An array among the domain's lengths is swept as a parameter, under a name that no text can spell.
_LENGTHS = tuple(
    sp.Symbol(name, real=True)
    for name in ("radius ", "inner_radius ", "center[0]", "center[1]", "center[2]")
)


class Swept(NamedTuple):
    """The values of one parameter in a sweep, as given and in float64, in the sweep's shape."""

    given: Array
    floats: Array


def read_lengths(
    default: Domain, radius: Any, center: Any, inner_radius: Any
) -> tuple[Domain, dict[sp.Symbol, Any]]:
    """The domain, with a symbol in place of each array, and the arrays of those symbols."""
    if radius is None and center is None and inner_radius is None:
        return default, {}
    middle = (None,) * default.dim if center is None else center_pair(center, default.dim)
    given, symbols = (radius, inner_radius, *middle), _LENGTHS[: 2 + default.dim]
    arrays = {s: length for s, length in zip(symbols, given, strict=True) if is_array(length)}
    outer, inner, *place = (
        symbol if symbol in arrays else kept if length is None else single(length)
        for symbol, length, kept in zip(symbols, given, default.lengths, strict=True)
    )
    return read_domain(outer, place, inner, default.dim), arrays


def read_swept(arrays: dict[sp.Symbol, Any]) -> dict[sp.Symbol, Swept]:
    """Read arrays of values, and broadcast them together."""
    names = {symbol: str(symbol).strip() for symbol in arrays}
    read = {s: read_array(array, f"value of {names[s]}") for s, array in arrays.items()}
    try:
        shape = np.broadcast_shapes(*(floats.shape for _, floats in read.values()))
    except ValueError:
        shapes = ", ".join(f"{names[s]} has shape {read[s][1].shape}" for s in read)
        raise InputError(f"the arrays do not broadcast together: {shapes}") from None
    return {s: Swept(*(np.broadcast_to(a, shape) for a in pair)) for s, pair in read.items()}
