"""A formula times data or callables, on one disc or on many."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.coordinates import coordinate_values
from polysym.evaluate.floats import float_value
from polysym.evaluate.symbols import COORDINATES
from polysym.geometry.domain import Domain
from polysym.geometry.patches.cutting import Patches
from polysym.inputs.data.product import Discs, Product


@dataclass(frozen=True)
class Batch:
    """A product on a domain, for flat arrays of `values` of their parameters.

    `discs` has the domain for each of those, in float64.
    """

    product: Product
    domain: Domain
    values: Mapping[sp.Symbol, Array]
    discs: Discs

    def __len__(self) -> int:
        return len(self.discs.radius)

    def at(self, index: Array) -> "Batch":
        """The discs that an index picks."""
        values = {symbol: array[index] for symbol, array in self.values.items()}
        return replace(self, discs=self.discs.at(index), values=values)

    def formula_values(self, dx: Array, dy: Array, owner: Any) -> Array:
        """The formula at offsets whose last axis goes with `owner`."""
        formula, center = self.product.formula, (self.discs.x[owner], self.discs.y[owner])
        symbols = formula.free_symbols
        used = [symbol for symbol in COORDINATES if symbol in symbols]
        values = dict(zip(used, coordinate_values(used, dx, dy, center), strict=True))
        values |= {s: a[owner].astype(float) for s, a in self.values.items() if s in symbols}
        return float_value(formula, values)

    def factor_values(self, patches: Patches, dx: Array, dy: Array, source: Array) -> Array:
        """The other factors at offsets whose last axis goes with the patches in `source`."""
        own = patches.at(source)
        center, anchor = (self.discs.x[own.owner], self.discs.y[own.owner]), own.anchor
        samples = (factor.sample(dx, dy, center, anchor) for factor in self.product.factors)
        return _by_component(reduce(np.multiply, samples, np.ones(())), dx, dy)

    def sample(self, patches: Patches, dx: Array, dy: Array, source: Array) -> Array:
        """The whole product there."""
        values = self.factor_values(patches, dx, dy, source)
        if self.product.formula == 1:
            return values
        return values * self.formula_values(dx, dy, patches.owner[source])

    def point_values(self, dx: Array, dy: Array, anchor: Any = None) -> Array:
        """The product at any offsets from the centre of the first disc."""
        values = self.formula_values(dx, dy, 0)
        for factor in self.product.factors:
            with np.errstate(invalid="ignore", over="ignore"):
                values = values * factor.sample(dx, dy, self.discs.at(0)[2:], anchor)
        return np.broadcast_to(values, np.broadcast_shapes(dx.shape, dy.shape))


def _by_component(values: Array, dx: Array, dy: Array) -> Array:
    """The values in the shape (components, *points)."""
    points = np.broadcast_shapes(dx.shape, dy.shape)
    own_shape = values.shape[: max(values.ndim - len(points), 0)]
    whole = np.broadcast_to(values, (*own_shape, *points))
    return whole.reshape(int(np.prod(own_shape)), *points)


def batch_of(weight: Any) -> Batch:
    """A Weight on its own disc, which must lie within its data."""
    weight.require_numbers()
    discs = Discs(*np.array(weight.domain.floats())[:, None])
    if not all(factor.covers(discs) for factor in weight.product.factors):
        weight.product.require_data(discs.at(0))
    return Batch(weight.product, weight.domain, {}, discs)
