"""What every weight is: a function on a domain, which follows `protocol.Density`."""

from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
import sympy as sp

from polysym.core.display import Displayed
from polysym.core.errors import InputError, InputTypeError
from polysym.core.lazy import cached_property
from polysym.core.precision import Array
from polysym.geometry.domain import Domain
from polysym.inputs.data.product import Product
from polysym.inputs.parameters import (
    parameters_in,
)
from polysym.weights.protocol import Cuts, Measure
from polysym.weights.sampled.batch import batch_of
from polysym.weights.sampled.measures import measures


class WeightBase(Displayed):
    """A product of a formula, callables and data, on a domain. It is an immutable value."""

    product: Product
    expression: sp.Expr  # in it, a callable or data stand as an undefined function
    domain: Domain
    rounded: tuple[str, ...]
    typed: str | None = None  # the formula as the user wrote it; for display alone

    @property
    def radius(self) -> sp.Expr:
        """The outer radius."""
        return self.domain.radius

    @property
    def center(self) -> tuple[sp.Expr, ...]:
        """The centre."""
        return self.domain.center

    @property
    def dim(self) -> int:
        """2 on a disc, and 3 on a ball."""
        return self.domain.dim

    @property
    def inner_radius(self) -> sp.Expr:
        """The radius of the hole, or 0."""
        return self.domain.inner_radius

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The free symbols of the formula and the domain, other than the coordinates."""
        return parameters_in(self.expression, self.domain)

    @property
    def is_formula(self) -> bool:
        """Whether the weight is free of callables and data."""
        return not self.product.factors

    def require_numbers(self) -> None:
        """Raise InputError if a parameter has no value."""
        if self.parameters:
            names = list(dict.fromkeys(map(str, self.parameters)))
            values = ", ".join(f'"{name}": ...' for name in names)
            raise InputError(
                f"the weight has no value for the parameter{'s' * (len(names) > 1)} "
                f"{', '.join(names)}; in place of w, use Weight(w).subs({{{values}}})"
            )

    def require_formula(self, purpose: str) -> None:
        """Raise InputTypeError if the weight holds a callable or data."""
        if not self.is_formula:
            raise InputTypeError(
                f"{purpose} needs a weight that is a formula, and {self.product.factors[0]} has "
                "only values in float64; integrate, the rules and the modes take it in float64"
            )

    @property
    def cuts(self) -> Cuts:
        """Where the weight is known not to be analytic."""
        return Cuts(self.product.formula, self.product.knots)

    def values(self, dx: Any, dy: Any) -> Array:
        """The weight in float64, at offsets from the centre that broadcast."""
        return batch_of(self).point_values(np.asarray(dx, float), np.asarray(dy, float))

    def measures(self, degree: int, top: int | None = None) -> Iterator[Measure]:
        """Points and masses, in blocks, that have the weight's moments up to a total degree."""
        return measures(batch_of(self), degree, degree if top is None else top)

    def measure(self, degree: int) -> Measure:
        """All the blocks of `measures` in one."""
        *arrays, errors = zip(*self.measures(degree), strict=True)
        dx, dy, masses = map(np.concatenate, arrays)
        return Measure(dx, dy, masses, sum(errors))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a Weight cannot be changed; make a new one")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, WeightBase):
            return NotImplemented
        return (self.product, self.domain) == (other.product, other.domain)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.expression, self.domain))

    def __repr__(self) -> str:
        return f"<Weight: {self.typed or self.product} on {self.domain}>"
