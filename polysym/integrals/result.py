"""The result of `integrate`."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import mpmath
import numpy as np

from polysym.core.digits import typeset, with_error
from polysym.core.display import Displayed
from polysym.core.pickling import pickled_as


@pickled_as("Result")
@dataclass(frozen=True, eq=False, repr=False)
class Result(Displayed):
    """An integral with an estimate of its error. It prints only the digits that are right.

    Attributes
    ----------
    value : float, complex or mpmath number; an ndarray of them if f is array-valued
        An integral that cannot be told from zero is given as 0.
    error : float or mpmath number, in the shape of `value`
        An estimate of the absolute error, rounding included. For a bound, see `enclose`.
    evaluations : int
        The number of points at which f was evaluated.
    digits : int or None
        The digits that were asked for; None for float64.
    """

    value: Any
    error: Any
    evaluations: int
    digits: int | None = None

    def __post_init__(self) -> None:
        for array in (self.value, self.error):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        if self.digits is None or not isinstance(self.value, mpmath.mpf):
            return format(self.value, specification)
        return format(Decimal(mpmath.nstr(self.value, self.digits + 2)), specification)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result):
            return NotImplemented
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))

    def __hash__(self) -> int:
        return hash((self.evaluations, self.digits, *np.ravel(self.value)))

    def _blocks(self) -> list[Any]:
        shown = typeset(with_error(self.value, self.error, self.digits))
        return [(shown, f" ({self.evaluations:,} evaluations)")]
