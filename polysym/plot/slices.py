"""A plane through a ball, as a disc on which a weight can be drawn."""

from typing import Any

import numpy as np
import sympy as sp

from polysym.core.errors import InputError
from polysym.core.precision import Array
from polysym.evaluate.coordinates import coordinate_values
from polysym.evaluate.floats import approximately, float_value
from polysym.evaluate.symbols import BALL_COORDINATES
from polysym.geometry.domain import Domain
from polysym.inputs.reading import read_number
from polysym.weights.weight import Weight

_PLANES = ("xz", "xy", "yz")


class Slice:
    """A weight on one of the planes "xy", "xz" and "yz", moved from the centre by `offset`."""

    def __init__(self, weight: Weight, plane: str, offset: Any) -> None:
        if plane not in _PLANES:
            raise InputError(f'plane must be "xz", "xy" or "yz", not {plane!r:.60}')
        self._weight, self.plane = weight, plane
        self._across = next(index for index, name in enumerate("xyz") if name not in plane)
        self._offset = read_number(offset, "offset", 3).expression
        outer, inner = (size**2 - self._offset**2 for size in (weight.radius, weight.inner_radius))
        if not approximately(outer) > 0:
            raise InputError(f"a plane with the offset {self._offset} misses {weight.domain}")
        center = tuple(weight.center["xyz".index(name)] for name in plane)
        self.domain = Domain(sp.sqrt(outer), center, sp.sqrt(sp.Max(inner, 0)))
        height = approximately(weight.center[self._across] + self._offset)
        self.place = f"{'xyz'[self._across]} = {height:g}"

    def values(self, du: Array, dv: Array) -> Array:
        """The weight at offsets from the middle of the slice."""
        offsets = [du, dv]
        offsets.insert(self._across, np.full(du.shape, approximately(self._offset)))
        place = coordinate_values(BALL_COORDINATES, *offsets, self._weight.domain.floats()[2:])
        return float_value(self._weight.expression, dict(zip(BALL_COORDINATES, place, strict=True)))
