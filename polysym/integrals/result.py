"""The result of `integrate`."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
import numpy as np

from polysym.core.digits import typeset, with_error
from polysym.core.display import Displayed
from polysym.core.errors import InputTypeError
from polysym.core.pickling import pickled_as
from polysym.core.precision import bits_for, mpmath_bits

Method = Callable[..., Any]


def _plain(operand: Any) -> Any:
    return operand.value if isinstance(operand, Result) else operand


def _on_value(operation: Method) -> Method:
    return lambda self, *others: operation(self.value, *map(_plain, others))


def _on_both_sides(operation: Method) -> tuple[Method, Method]:
    return _on_value(operation), lambda self, other: operation(other, self.value)


def _rounded(value: Any, places: int | None) -> Any:
    """`round` for complex numbers too, and for mpmath's, which it would cut to float64."""
    if isinstance(value, complex | mpmath.mpc):
        return type(value)(_rounded(value.real, places), _rounded(value.imag, places))
    if not isinstance(value, mpmath.mpf):
        return round(value, places)
    mantissa, exponent = map(int, value.man_exp)
    size = round(abs(mantissa) * Fraction(2) ** exponent, places)
    exact = -size if value < 0 else size
    return exact if places is None else mpmath.mpf(exact.numerator) / exact.denominator


@pickled_as("Result")
@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """An integral with an estimate of its error. It prints only the digits that are right.

    It unpacks as ``value, error``. In arithmetic, comparisons, `round` and NumPy it stands for its
    value, and gives plain numbers: the error is not carried along.

    Attributes
    ----------
    value : float, complex or mpmath number, or a read-only ndarray of them
        An array has the shape of f, followed by that of the sweep. An integral that cannot be told
        from zero is given as 0.
    error : float or mpmath number, in the shape of `value`
        An estimate of the absolute error, rounding included. For a bound, see `enclose`.
    evaluations : int
        The number of points at which f was evaluated.
    digits : int or None
        The digits that were asked for; None for float64.

    Examples
    --------
    >>> import polysym as ps
    >>> value, error = ps.integrate(1)
    >>> round(ps.integrate("x^2") / ps.integrate(1), 12)
    0.25
    """

    value: Any
    error: Any
    evaluations: int
    digits: int | None = None

    def __post_init__(self) -> None:
        for array in (self.value, self.error):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def __iter__(self) -> Iterator[Any]:
        return iter((self.value, self.error))

    def __getitem__(self, index: int) -> Any:
        if isinstance(self.value, np.ndarray):
            raise InputTypeError(
                "an index could mean an element, or the value and the error; write .value[i] for "
                "an element, and .value and .error for the arrays"
            )
        return (self.value, self.error)[index]

    __add__, __radd__ = _on_both_sides(operator.add)
    __sub__, __rsub__ = _on_both_sides(operator.sub)
    __mul__, __rmul__ = _on_both_sides(operator.mul)
    __matmul__, __rmatmul__ = _on_both_sides(operator.matmul)
    __truediv__, __rtruediv__ = _on_both_sides(operator.truediv)
    __floordiv__, __rfloordiv__ = _on_both_sides(operator.floordiv)
    __mod__, __rmod__ = _on_both_sides(operator.mod)
    __divmod__, __rdivmod__ = _on_both_sides(divmod)
    __pow__, __rpow__ = _on_both_sides(operator.pow)
    __lt__, __le__ = _on_value(operator.lt), _on_value(operator.le)
    __gt__, __ge__ = _on_value(operator.gt), _on_value(operator.ge)
    __neg__, __pos__, __abs__ = _on_value(operator.neg), _on_value(operator.pos), _on_value(abs)
    __float__, __complex__ = _on_value(float), _on_value(complex)
    __int__ = __trunc__ = _on_value(int)
    __floor__, __ceil__ = _on_value(math.floor), _on_value(math.ceil)
    conjugate = _on_value(operator.methodcaller("conjugate"))

    @property
    def real(self) -> Any:
        """The real part of the value."""
        return self._each(operator.attrgetter("real"))

    @property
    def imag(self) -> Any:
        """The imaginary part of the value."""
        return self._each(operator.attrgetter("imag"))

    def _each(self, function: Method) -> Any:
        if isinstance(self.value, np.ndarray) and self.value.dtype == object:
            return np.frompyfunc(function, 1, 1)(self.value)
        return function(self.value)

    def __round__(self, places: int | None = None) -> Any:
        if self.digits is not None:
            with mpmath_bits(bits_for(self.digits)):
                return self._each(lambda value: _rounded(value, places))
        if isinstance(self.value, np.ndarray):
            return self.value.round(places or 0)
        return _rounded(self.value, places)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.value, dtype, copy=copy)

    def _mpmath_(self, prec: int, rounding: str) -> Any:
        return self.value

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        if self.digits is None or not isinstance(self.value, mpmath.mpf):
            return format(self.value, specification)
        return format(Decimal(mpmath.nstr(self.value, self.digits + 2)), specification)

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, Result):
            return self.value == other
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))

    def __ne__(self, other: object) -> Any:
        return not self == other if isinstance(other, Result) else self.value != other

    def __hash__(self) -> int:
        return hash(tuple(self.value.flat) if isinstance(self.value, np.ndarray) else self.value)

    def _blocks(self) -> list[Any]:
        shown = typeset(with_error(self.value, self.error, self.digits))
        return [(shown, f" ({self.evaluations:,} evaluations)")]
