"""A formula times factors that are known only by their values."""

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple

import mpmath
import numpy as np
import sympy as sp
from flint import arb

from polysym.core.errors import InputTypeError
from polysym.core.pickling import pickled_as
from polysym.core.precision import Array, to_mpmath
from polysym.core.workers import Mapper, map_pieces
from polysym.evaluate.balls import ball_value
from polysym.evaluate.coordinates import coordinate_values
from polysym.evaluate.floats import float_value
from polysym.evaluate.symbols import COORDINATES, r, x, y
from polysym.inputs.float_calls import FloatCalls, joined
from polysym.inputs.integrand import MAX_POINTS_A_CALL, require_finite
from polysym.inputs.reading import read_formula
from polysym.inputs.signatures import applied_if_lambda, coordinates_of

KINDS = ("callable", "image", "profile")
_NONE = np.empty(0)


class Discs(NamedTuple):
    """Discs or annuli in float64; four arrays of one shape, or four numbers."""

    radius: Any
    inner_radius: Any
    x: Any
    y: Any

    def at(self, index: Any) -> "Discs":
        """The discs that an index picks."""
        return Discs(*(array[index] for array in self))


class Knots(NamedTuple):
    """The lines and circles along which data change their polynomial, in increasing order."""

    x: Array = _NONE
    y: Array = _NONE
    r: Array = _NONE


class Factor:
    """A function of the point that has no formula. Multiplying it by anything gives a Product.

    `kind` names it in formulas and files, and it is called with the coordinates in `takes`.
    `degree` is that of its polynomial pieces, in each variable, or None for a callable.
    """

    kind: str
    takes: tuple[sp.Symbol, ...]
    degree: int | None = None
    knots = Knots()
    __call__: Callable[..., Any]
    __array_ufunc__ = None  # so that a NumPy number times a factor comes to `__rmul__`

    def sample(self, dx: Array, dy: Array, center: Any, anchor: Any = None) -> Array:
        """The values at center + (dx, dy), which broadcast; NaN where data are missing.

        `anchor` is a dx, a dy and an r that pick the piece to use, for points on a knot.
        """
        raise NotImplementedError

    def covers(self, discs: Discs) -> Array:
        """Whether each disc lies within the data."""
        return np.ones(discs.radius.shape, bool)

    def require_data(self, disc: Discs) -> None:
        """Raise an InputError that names the place, if one disc needs data that are missing."""

    def __mul__(self, other: Any) -> "Product":
        return read_product(self).__mul__(other)

    __rmul__ = __mul__


@pickled_as("CallableFactor")
@dataclass(frozen=True)
class CallableFactor(Factor):
    """A Python function of some coordinates. Only an integrand may be array-valued.

    `shape` is that of one value, once the function has been sampled.
    """

    function: Any
    is_integrand: bool = False
    mapper: Mapper | None = field(default=None, compare=False)
    kind = "callable"
    shape = ()

    def __post_init__(self) -> None:
        vars(self).update(takes=coordinates_of(self.function), _calls=FloatCalls(self.function))

    def __hash__(self) -> int:
        return hash(self.kind)  # a callable need not be hashable

    def __call__(self, *coordinates: Any) -> Any:
        """The values at flat arrays of the coordinates that it takes, or at mpmath numbers."""
        if isinstance(coordinates[0], mpmath.mpf):
            return np.array(self.function(*coordinates), object)[()]
        values = vars(self)["_calls"](lambda: [np.array(each, ndmin=1) for each in coordinates])
        if values.ndim > 1 and not self.is_integrand:
            raise InputTypeError("a callable in a weight must return one number for each point")
        return values if np.ndim(coordinates[0]) else values[..., 0]

    def sample(self, dx: Array, dy: Array, center: Any, anchor: Any = None) -> Array:
        """The values, of shape (*self.shape, *points). It is an error if one is not finite."""
        points = np.broadcast_shapes(dx.shape, dy.shape, np.shape(center[0]))
        coordinates = coordinate_values(self.takes, dx, dy, center)
        flat = np.array([np.broadcast_to(each, points).ravel() for each in coordinates])
        values = joined(map_pieces(self.mapper, self._without_mapper(), flat, MAX_POINTS_A_CALL))
        require_finite(np.isfinite(values), dx, dy, center)
        vars(self).update(shape=values.shape[:-1])
        return values.reshape(*self.shape, *points)

    def _without_mapper(self) -> Callable[[Array], Array]:
        sent = self if self.mapper is None else replace(self, mapper=None)
        return lambda coordinates: sent(*coordinates)

    def __str__(self) -> str:
        return f"the callable {getattr(self.function, '__name__', type(self.function).__name__)}"


@pickled_as("Product")
@dataclass(frozen=True, repr=False)
class Product:
    """`formula` times each of `factors`. `rounded` has the decimals in it that look rounded."""

    formula: sp.Expr
    factors: tuple[Factor, ...] = ()
    rounded: tuple[str, ...] = field(default=(), compare=False)
    __array_ufunc__ = None

    @property
    def expression(self) -> sp.Expr:
        """The product for display, where a factor is an undefined function such as image(x, y)."""
        return sp.Mul(self.formula, *(stand_in(factor.kind) for factor in self.factors))

    @property
    def callables(self) -> tuple[CallableFactor, ...]:
        """The factors that are not data."""
        return tuple(factor for factor in self.factors if isinstance(factor, CallableFactor))

    @property
    def knots(self) -> Knots:
        """The knots of all the factors."""
        each_kind = zip(Knots(), *(factor.knots for factor in self.factors), strict=True)
        return Knots(*(np.unique(np.concatenate(arrays)) for arrays in each_kind))

    def require_data(self, disc: Discs) -> None:
        """Raise an InputError that names the place, if one disc needs data that are missing."""
        for factor in self.factors:
            factor.require_data(disc)

    def __call__(self, x: Any, y: Any, r: Any, phi: Any) -> Any:
        """The values at points given in both ways, so that a product is itself an integrand."""
        point = dict(zip(COORDINATES, (x, y, r, phi), strict=True))
        values = [factor(*(point[symbol] for symbol in factor.takes)) for factor in self.factors]
        if isinstance(x, mpmath.mpf):
            known = to_mpmath(ball_value(self.formula, {s: arb(v) for s, v in point.items()}))
        else:
            known = float_value(self.formula, point)
        return reduce(operator.mul, values, known)

    def __mul__(self, other: Any) -> "Product":
        if hasattr(other, "domain"):  # a Weight makes the product, so as to keep its domain
            return NotImplemented
        return self.times(read_product(other, "factor"))

    def times(self, other: "Product", dim: int = 2) -> "Product":
        """The product with another, in the coordinates of that dimension."""
        formula = read_formula(sp.Mul(self.formula, other.formula, evaluate=False), "product", dim)
        return Product(
            formula.expression, self.factors + other.factors, self.rounded + other.rounded
        )

    __rmul__ = __mul__

    def __str__(self) -> str:
        formula = [] if self.factors and self.formula == 1 else [self.formula]
        return " times ".join(map(str, [*self.factors, *formula]))

    def __repr__(self) -> str:
        return f"<{self}>"


def stand_in(kind: str) -> sp.Expr:
    """The undefined function that stands for a factor of this kind in a formula."""
    return sp.Function(kind)(*((r,) if kind == "profile" else (x, y)))


def without_stand_ins(expression: sp.Expr) -> tuple[sp.Expr, list[str]]:
    """The formula of a `Product.expression`, and the kinds of its factors."""
    powers = dict(factor.as_base_exp() for factor in sp.Mul.make_args(expression))
    kinds = [kind for kind in KINDS for _ in range(powers.get(stand_in(kind), 0))]
    return expression.xreplace({stand_in(kind): sp.S.One for kind in kinds}), kinds


def read_product(
    source: Any, role: str = "weight", dim: int = 2, declared: Iterable[Any] = ()
) -> Product:
    """Read a formula, a callable, data, a product of those, or the function of a Weight."""
    source = applied_if_lambda(source, dim)
    if isinstance(product := getattr(source, "product", source), Product):
        return product
    if dim == 3 and callable(source) and not isinstance(source, sp.Basic):
        raise InputTypeError(
            f"on a ball the {role} must be a formula; a callable can be given as f"
        )
    if isinstance(source, Factor):
        return Product(sp.S.One, (source,))
    if callable(source) and not isinstance(source, sp.Basic):
        return Product(sp.S.One, (CallableFactor(source),))
    if isinstance(source, np.ndarray) and source.ndim:
        raise InputTypeError(
            f"an array does not say where its values lie; give the {role} as Image(array), or as "
            "Profile(radii, values)"
        )
    formula = read_formula(source, role, dim, declared=declared)
    return Product(formula.expression, (), formula.rounded)
