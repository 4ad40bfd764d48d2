"""`--set d=0:1.1:200`: reading the ranges of parameters, and the table of their integrals."""

import math
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from polysym.core.digits import right_digits, short_number
from polysym.core.errors import InputError
from polysym.core.precision import Array, bits_for, to_mpmath
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.floats import approximately
from polysym.inputs.reading import read_number, warn_rounded
from polysym.integrals.result import Result

MAX_ROWS = 1_000_000


def _read_range(name: str, text: str, digits: int | None) -> tuple[sp.Expr, sp.Expr, int]:
    *ends, count = (word.strip() for word in text.split(":"))
    if len(ends) != 2 or not all(ends) or not count.isdecimal() or int(count[:20]) < 2:
        raise InputError(
            f"a range is FIRST:LAST:COUNT, with a whole COUNT of 2 or more and not a step, as in "
            f"{name}=0:1:11; got {text!r:.40}"
        )
    first, last = (read_number(end, f"end of the range of {name}") for end in ends)
    if first.expression.free_symbols or last.expression.free_symbols:
        raise InputError(f"the range of {name} must end in numbers, not {text!r:.40}")
    warn_rounded((*first.rounded, *last.rounded), digits)
    return first.expression, last.expression, int(count[:20])


def read_ranges(options: Namespace, values: dict[str, str]) -> dict[str, Array]:
    """The values of each range, both ends included, on an axis of its own.

    They are exact with --digits, and otherwise the nearest floats, so that 0:1:11 holds 0.3.
    """
    digits = options.digits
    ranges = {n: _read_range(n, text, digits) for n, text in values.items() if ":" in text}
    if (rows := math.prod(count for *_, count in ranges.values())) > MAX_ROWS:
        raise InputError(f"the table would have {rows:,} rows; the most is {MAX_ROWS:,}")
    axes = []
    for first, last, count in ranges.values():
        exact = [first + (last - first) * sp.Rational(k, count - 1) for k in range(count)]
        axes.append(np.array(exact if digits else [*map(approximately, exact)]))
    return dict(zip(ranges, np.meshgrid(*axes, indexing="ij", sparse=True), strict=True))


def _parameter_text(value: Any, digits: int | None) -> str:
    if digits is None:
        return repr(float(value))
    return mpmath.nstr(to_mpmath(accurate_value(value, bits_for(digits + 2))), digits + 2)


def table_rows(ranges: dict[str, Array], result: Result) -> Iterator[list[str]]:
    """A header, and a row for each integral: its right digits, or nothing if it failed."""
    values, errors, digits = result.value.ravel(), result.error.ravel(), result.digits
    is_complex = any(value.imag != 0 for value in values if mpmath.isfinite(value))
    yield [*ranges, *(("value_real", "value_imag") if is_complex else ("value",)), "error"]
    columns = (np.broadcast_to(axis, result.value.shape).flat for axis in ranges.values())
    for value, error, *parameters in zip(values, errors, *columns, strict=True):
        cells = [""] * (2 + is_complex)
        if mpmath.isfinite(value) and mpmath.isfinite(error):
            parts = (value.real, value.imag)[: 1 + is_complex]
            cells = [*(right_digits(part, error, digits) for part in parts), short_number(error)]
        yield [*(_parameter_text(each, digits) for each in parameters), *cells]
