"""A function on the unit disc or on an annulus in it, as the engine samples it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.adaptive.panels import EPS


class OutOfSamples(Exception):
    """Raised by a function that may not be sampled any more."""


@dataclass(frozen=True)
class Field:
    """`function` takes flat arrays x and y, and gives values of shape (components, points).

    They may be NaN or infinite, as the search for a singular point can hit it. `offset` is the
    distance of the centre from the origin, which says how coarsely the points are rounded.
    """

    function: Callable[[Array, Array], Array]
    inner_radius: float = 0.0
    offset: float = 0.0

    @property
    def area(self) -> float:
        """The area of the domain."""
        return np.pi * (1 - self.inner_radius) * (1 + self.inner_radius)

    def at(self, points: Array) -> Array:
        """The values at points x + iy, with the components on a first axis."""
        flat = points.ravel()
        # Rounding must not put a point outside, where the function need not be defined.
        squares, margin = flat.real**2 + flat.imag**2, 4 * EPS * (1 + self.offset)
        is_out = squares > (1 - margin) ** 2
        if self.inner_radius:
            is_out |= squares < (self.inner_radius + margin) ** 2
        if is_out.any():
            flat = flat.copy()
            flat[is_out] = self.moved_inside(flat[is_out], margin)
        values = self.function(flat.real, flat.imag)
        return values.reshape(len(values), *points.shape)

    def moved_inside(self, points: Array, margin: Array | float) -> Array:
        """The nearest points that keep a margin from the edges of the domain."""
        margin = np.minimum(margin, (1 - self.inner_radius) / 4)
        radii = abs(points)
        allowed = np.clip(radii, self.inner_radius and self.inner_radius + margin, 1 - margin)
        if (allowed == radii).all():
            return points
        return np.where(allowed == radii, points, allowed * np.exp(1j * np.angle(points)))

    def in_units(self, units: Array) -> "Field":
        """The field with each component divided by its unit."""

        def function(x: Array, y: Array) -> Array:
            return self.function(x, y) / units[:, None]

        return Field(function, self.inner_radius, self.offset)
