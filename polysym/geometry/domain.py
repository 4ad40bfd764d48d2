"""The disc or annulus of integration, or in three dimensions the ball or shell."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from polysym.core.arguments import whole_number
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
    center: tuple[sp.Expr, ...] = (sp.S.Zero, sp.S.Zero)
    inner_radius: sp.Expr = sp.S.Zero
    rounded: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def dim(self) -> int:
        """2 for a disc, and 3 for a ball."""
        return len(self.center)

    @property
    def lengths(self) -> tuple[sp.Expr, ...]:
        """The radius, the inner radius, and the centre's coordinates."""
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
        return replace(read_domain(outer, center, inner, self.dim), rounded=self.rounded)

    def xreplace(self, rule: dict[sp.Symbol, sp.Expr]) -> "Domain":
        """The domain with other symbols or values for its parameters, unchecked."""
        lengths = sp.Tuple(*self.lengths).xreplace(rule)
        return Domain(lengths[0], tuple(lengths[2:]), lengths[1], self.rounded)

    def __str__(self) -> str:
        whole, hollow = ("disc", "annulus") if self.dim == 2 else ("ball", "shell")
        if self.inner_radius != 0:
            shape = f"the {hollow} {self.inner_radius} < r < {self.radius}"
        else:
            shape = (
                f"the unit {whole}" if self.radius == 1 else f"the {whole} of radius {self.radius}"
            )
        return shape if set(self.center) == {0} else f"{shape} about {self.center}"


def read_dim(dim: Any, default: int = 2) -> int:
    """The dimension that a call asks for, or `default` if it is None."""
    return default if dim is None else whole_number("dim", dim, 2, 3)


def unit_domain(dim: int) -> Domain:
    """The unit disc or the unit ball."""
    return Domain(center=(sp.S.Zero,) * dim)


def require_disc(domain: Domain, user: str) -> None:
    """Refuse a ball, in the name of something that is only built for discs."""
    if domain.dim != 2:
        raise InputError(f"{user} is only for discs, not for {domain}")


def _may_be_positive(value: sp.Expr) -> bool:
    if value.is_number and not value.is_Rational:
        return bool(accurate_value(value, 8) > 0)
    return value.is_positive is not False


def center_pair(center: Any, dim: int = 2) -> tuple[Any, ...]:
    """The coordinates of a centre, as they were given."""
    if isinstance(center, str | bytes | set | dict) or not hasattr(center, "__len__"):
        kind = "a pair" if dim == 2 else "a triple"
        raise InputTypeError(f"center must be {kind} such as {(0,) * dim}, not {center!r:.60}")
    if len(center) != dim:
        count, arrays = ("two", "xs, ys") if dim == 2 else ("three", "xs, ys, zs")
        advice = "; for a ball add dim=3" if len(center) == 3 else ""
        advice = f"; for many centres write ({arrays})" if any(map(is_array, center)) else advice
        raise InputError(f"center must have {count} coordinates, not {len(center)}{advice}")
    return tuple(center)


def read_domain(radius: Any = 1, center: Any = None, inner_radius: Any = 0, dim: int = 2) -> Domain:
    """Read and check a domain; each number may be anything that `read_number` takes."""
    center = (0,) * dim if center is None else center_pair(center, dim)
    formulas = [
        read_number(radius, "radius", dim),
        read_number(inner_radius, "inner radius", dim),
        *(read_number(coordinate, "center", dim) for coordinate in center),
    ]
    outer, inner, *middle = (formula.expression for formula in formulas)
    if not _may_be_positive(outer):
        raise InputError(f"the radius must be positive, not {outer}")
    if inner.is_negative:
        raise InputError(f"the inner radius cannot be negative, as {inner} is")
    if not _may_be_positive(outer - inner):
        raise InputError(f"the inner radius {inner} must be less than the radius {outer}")
    rounded = dict.fromkeys(text for formula in formulas for text in formula.rounded)
    return Domain(outer, tuple(middle), inner, tuple(rounded))
