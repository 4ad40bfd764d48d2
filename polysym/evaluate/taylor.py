"""Taylor arithmetic on balls: the derivatives of a formula in one variable, over a whole box.

A series is cut after the last derivative that is proved to be continuous on the box, so its
length says how smooth the formula is there.
"""

import math
import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

import sympy as sp
from flint import acb, acb_series, arb, ctx

from polysym.core.precision import Ball, working_bits
from polysym.evaluate.balls import ball_arithmetic, program_for
from polysym.evaluate.functions import record_of
from polysym.evaluate.functions.record import NAN
from polysym.evaluate.functions.series import (
    Series,
    coefficient,
    is_series,
    leading,
    off_the_cut,
    unknown,
)
from polysym.evaluate.ramps import Ramp

__all__ = ["Series", "coefficient", "taylor_arithmetic", "taylor_series", "working_series"]


def _ramp(base: Any, exponent: Ball) -> Any:
    start = leading(base)
    if not isinstance(start, arb) or not start.is_finite():
        return NAN
    if start < 0:
        return arb(0)
    if start > 0:
        return base**exponent
    top = start.upper().max(arb(2) ** -1000)
    if not is_series(base):
        return (top**exponent).union(0)
    count = min(math.ceil(float(exponent.lower()) - 1e-9), base.prec)
    step, total = acb_series([0, *base.coeffs()[1:]], prec=count), acb_series([], prec=count)
    for j in reversed(range(count)):
        total = total * step + (exponent.bin(j) * top ** (exponent - j)).union(0)
    return total


def _power(node: sp.Pow) -> Callable[..., Any]:
    exponent = node.exp
    if exponent.is_Integer:
        return lambda base: (base if exponent > 0 else base.inv()) ** abs(int(exponent))
    fixed = ball_arithmetic(exponent) if exponent.is_Rational else None

    def power(base: Any, *given: Any) -> Any:
        value = fixed() if fixed else given[0]
        # A real formula has a base >= 0, though the ball may reach below.
        if isinstance(value, arb) and value > 0 and isinstance(start := leading(base), arb):
            return NAN if start < 0 else _ramp(base, value)
        if not is_series(base):
            return (value * base.log()).exp()
        return (value * off_the_cut(base).log()).exp()

    return power


def _branch(*values: Any) -> Any:
    for value, condition in zip(values[::2], values[1::2], strict=True):
        if is_series(condition) or not condition.is_finite():
            break
        if not condition.is_exact():  # it is fixed along the variable, so either branch is smooth
            rest = _branch(*values[2:])
            return rest + condition * (value - rest)
        if condition == 1:
            return value
        values = values[2:]
    return unknown()


def _on_series(node: sp.Basic) -> Callable[..., Any]:
    if node.is_Add or node.is_Mul:
        return lambda *values: reduce(operator.add if node.is_Add else operator.mul, values)
    if node.is_Pow and not isinstance(node.base, sp.gamma):
        return _power(node)
    if isinstance(node, sp.Piecewise):
        return _branch
    record = record_of(node)
    if record and record.is_step:

        def constant(*values: Any) -> Any:
            value = ball_arithmetic(node)(*map(leading, values))
            return value if value.is_exact() else unknown()

        return constant
    return (record and record.series) or (lambda *values: unknown())


def _is_nan(value: Any) -> bool:
    return not is_series(value) and not value.is_finite()


def taylor_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on series and on balls, which stand for constants."""
    is_ramp = isinstance(node, Ramp)
    on_series, on_balls = (_ramp, _ramp) if is_ramp else (_on_series(node), ball_arithmetic(node))
    is_root = node.is_Pow and node.exp.is_positive and not node.exp.is_integer
    has_branches = isinstance(node, sp.Piecewise)

    def operation(*values: Any) -> Any:
        if not any(map(is_series, values)):
            value = on_balls(*values)
            return on_series(*values) if is_root and not value.is_finite() else value
        # A NaN must not pass for a constant, whose derivatives are zero.
        if not has_branches and any(map(_is_nan, values)):
            return unknown()
        try:
            value = on_series(*values)
        except (ValueError, ZeroDivisionError):  # FLINT refuses a divisor that may vanish
            return unknown()
        return unknown() if _is_nan(value) else value

    return operation


@contextmanager
def working_series(length: int, bits: int) -> Iterator[None]:
    """Set the length of series, and the working precision."""
    with working_bits(bits):
        saved, ctx.cap = ctx.cap, length
        try:
            yield
        finally:
            ctx.cap = saved


def taylor_series(
    expression: sp.Expr, variable: sp.Symbol, values: dict[sp.Symbol, Ball]
) -> Series:
    """The series in `variable` about every point of the balls; call it in `working_series`."""
    arguments = {**values, variable: acb_series([acb(values[variable]), 1])}
    return program_for(expression, *arguments).run(taylor_arithmetic, *arguments.values())[0]
