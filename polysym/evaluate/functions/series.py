"""Taylor series of balls, cut after the last derivative that is proved to be continuous."""

from typing import Any

from flint import acb_series

from polysym.core.precision import Ball
from polysym.evaluate.functions.record import NAN

Series = Any  # an acb_series, or a ball that stands for a constant


def unknown() -> Series:
    """The series of which not even the value is proved."""
    return acb_series([], prec=0)


def is_series(value: Any) -> bool:
    """Whether a value depends on the variable."""
    return isinstance(value, acb_series)


def coefficient(series: Series, order: int) -> Ball:
    """The derivative of that order over its factorial; NaN unless it is proved continuous."""
    if is_series(series):
        return series[order] if order < series.prec else NAN
    if not series.is_finite():
        return NAN
    return series if order == 0 else series * 0


def leading(series: Series) -> Ball:
    """The value, as a real ball if it is real."""
    value = coefficient(series, 0)
    return value.real if value.imag.is_zero() else value


def off_the_cut(series: Series) -> Series:
    """The series if its value keeps off the negative axis, and otherwise an unknown one."""
    start = coefficient(series, 0)
    return series if start.real > 0 or start.imag != 0 else unknown()


def real_only(series: Series) -> Series:
    """The series if it is real, and otherwise an unknown one."""
    return series if all(term.imag.is_zero() for term in series.coeffs()) else unknown()
