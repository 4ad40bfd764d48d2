"""The disc or annulus of integration."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from polysym.core.errors import InputError, InputTypeError
from polysym.core.pickling import pickled_as
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.floats import approximately, float_value
from polysym.inputs.parameters import is_array, with_values
from polysym.inputs.reading import read_number


@pickled_as("Domain")
@dataclass(frozen=True)
class Domain:
    """The points with `inner_radius` < r < `radius` about `center`, in exact SymPy numbers."""

    radius: sp.Expr = sp.S.One
    center: tuple[sp.Expr, sp.Expr] = (sp.S.Zero, sp.S.Zero)
    inner_radius: sp.Expr = sp.S.Zero
    rounded: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def lengths(self) -> tuple[sp.Expr, ...]:
        """The radius, the inner radius, and the centre's x and y."""
        return self.radius, self.inner_radius, *self.center

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        """The parameters in the radii and the centre."""
        return set().union(*(length.free_symbols for length in self.lengths))

    def floats(self, values: Mapping[sp.Symbol, Any] | None = None) -> tuple[Any, ...]:
        """The `lengths` in float64, at values of the parameters that may be arrays."""
        return tuple(
            float_value(length, dict(values or {}))
            if length.free_symbols
            else approximately(length)
            for length in self.lengths
        )

    def with_values(self, values: Mapping[sp.Symbol, sp.Expr]) -> "Domain":
        """The domain with values for its parameters, checked again."""
        if not values or self.free_symbols.isdisjoint(values):
            return self
        outer, inner, *center = (with_values(length, values, "domain") for length in self.lengths)
        return replace(read_domain(outer, center, inner), rounded=self.rounded)

    def xreplace(self, rule: dict[sp.Symbol, sp.Expr]) -> "Domain":
        """The domain with other symbols or values for its parameters, unchecked."""
        lengths = sp.Tuple(*self.lengths).xreplace(rule)
        return Domain(lengths[0], (lengths[2], lengths[3]), lengths[1], self.rounded)

    def __str__(self) -> str:
        if self.inner_radius != 0:
            shape = f"the annulus {self.inner_radius} < r < {self.radius}"
        else:
            shape = "the unit disc" if self.radius == 1 else f"the disc of radius {self.radius}"
        return shape if self.center == (0, 0) else f"{shape} about {self.center}"


def _may_be_positive(value: sp.Expr) -> bool:
    if value.is_number and not value.is_Rational:
        return bool(accurate_value(value, 8) > 0)
    return value.is_positive is not False


def center_pair(center: Any) -> tuple[Any, ...]:
    """The two coordinates of a centre, as they were given."""
    if isinstance(center, str | bytes | set | dict) or not hasattr(center, "__len__"):
        raise InputTypeError(f"center must be a pair such as (0, 0), not {center!r:.60}")
    if len(center) != 2:
        many = "; for many centres write (xs, ys)" if any(map(is_array, center)) else ""
        raise InputError(f"center must have two coordinates, not {len(center)}{many}")
    return tuple(center)


def read_domain(radius: Any = 1, center: Any = (0, 0), inner_radius: Any = 0) -> Domain:
    """Read and check a domain; each number may be anything that `read_number` takes."""
    formulas = [
        read_number(radius, "radius"),
        read_number(inner_radius, "inner radius"),
        *(read_number(coordinate, "center") for coordinate in center_pair(center)),
    ]
    outer, inner, center_x, center_y = (formula.expression for formula in formulas)
    if not _may_be_positive(outer):
        raise InputError(f"the radius must be positive, not {outer}")
    if inner.is_negative:
        raise InputError(f"the inner radius cannot be negative, as {inner} is")
    if not _may_be_positive(outer - inner):
        raise InputError(f"the inner radius {inner} must be less than the radius {outer}")
    rounded = dict.fromkeys(text for formula in formulas for text in formula.rounded)
    return Domain(outer, (center_x, center_y), inner, tuple(rounded))
