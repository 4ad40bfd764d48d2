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
from sympy.core.relational import Relational

from polysym.core.precision import Ball, working_bits
from polysym.evaluate.balls import NAN, ball_arithmetic, program_for
from polysym.evaluate.ramps import Ramp

Series = Any


def _unknown() -> Series:
    return acb_series([], prec=0)


def _is_series(value: Any) -> bool:
    return isinstance(value, acb_series)


def coefficient(series: Series, order: int) -> Ball:
    """The derivative of that order over its factorial; NaN unless it is proved continuous."""
    if not _is_series(series):
        return series if order == 0 else series * 0
    return series[order] if order < series.prec else NAN


def _leading(value: Any) -> Ball:
    leading = coefficient(value, 0)
    return leading.real if leading.imag.is_zero() else leading


def _ramp(base: Any, exponent: Ball) -> Any:
    start = _leading(base)
    if not isinstance(start, arb) or not start.is_finite():
        return NAN
    if start < 0:
        return arb(0)
    if start > 0:
        return base**exponent
    top = start.upper().max(arb(2) ** -1000)
    if not _is_series(base):
        return (top**exponent).union(0)
    count = min(math.ceil(float(exponent.lower()) - 1e-9), base.prec)
    step, total = acb_series([0, *base.coeffs()[1:]], prec=count), acb_series([], prec=count)
    for j in reversed(range(count)):
        total = total * step + (exponent.bin(j) * top ** (exponent - j)).union(0)
    return total


def _off_the_cut(series: Series) -> Series:
    start = coefficient(series, 0)
    return series if start.real > 0 or start.imag != 0 else _unknown()


def _real_only(series: Series) -> Series:
    return series if all(term.imag.is_zero() for term in series.coeffs()) else _unknown()


def _asin(u: Series) -> Series:
    return _real_only(u * _off_the_cut(1 - u * u).rsqrt()).atan()


def _absolute(u: Series) -> Series:
    start = _leading(_real_only(u))
    return u if start > 0 else -u if start < 0 else _unknown()


_FUNCTIONS: dict[str, Callable[[Series], Series]] = {
    **{name: operator.methodcaller(name) for name in ("exp", "sin", "cos", "erf", "erfc", "erfi")},
    "log": lambda u: _off_the_cut(u).log(),
    "atan": lambda u: _real_only(u).atan(),
    "asin": _asin,
    "acos": lambda u: arb.pi() / 2 - _asin(u),
    "sinh": lambda u: (u.exp() - (-u).exp()) / 2,
    "cosh": lambda u: (u.exp() + (-u).exp()) / 2,
    "tanh": lambda u: 1 - 2 * ((2 * u).exp() + 1).inv(),
    "sech": lambda u: 2 * (u.exp() + (-u).exp()).inv(),
    "Abs": _absolute,
}
_LOCALLY_CONSTANT = (sp.Heaviside, sp.sign, sp.floor, sp.ceiling)


def _power(node: sp.Pow) -> Callable[..., Any]:
    exponent = node.exp
    if exponent.is_Integer:
        return lambda base: (base if exponent > 0 else base.inv()) ** abs(int(exponent))
    fixed = ball_arithmetic(exponent) if exponent.is_Rational else None

    def power(base: Any, *given: Any) -> Any:
        value = fixed() if fixed else given[0]
        # A real formula has a base >= 0, though the ball may reach below.
        if isinstance(value, arb) and value > 0 and isinstance(start := _leading(base), arb):
            return NAN if start < 0 else _ramp(base, value)
        if not _is_series(base):
            return (value * base.log()).exp()
        return (value * _off_the_cut(base).log()).exp()

    return power


def _branch(*values: Any) -> Any:
    for value, condition in zip(values[::2], values[1::2], strict=True):
        if _is_series(condition) or not condition.is_finite():
            break
        if not condition.is_exact():  # it is fixed along the variable, so either branch is smooth
            rest = _branch(*values[2:])
            return rest + condition * (value - rest)
        if condition == 1:
            return value
        values = values[2:]
    return _unknown()


def _on_series(node: sp.Basic) -> Callable[..., Any]:
    if node.is_Add or node.is_Mul:
        return lambda *values: reduce(operator.add if node.is_Add else operator.mul, values)
    if node.is_Pow and not isinstance(node.base, sp.gamma):
        return _power(node)
    if isinstance(node, sp.Piecewise):
        return _branch
    if isinstance(node, (*_LOCALLY_CONSTANT, Relational)):

        def constant(*values: Any) -> Any:
            value = ball_arithmetic(node)(*map(_leading, values))
            return value if value.is_exact() else _unknown()

        return constant
    return _FUNCTIONS.get(type(node).__name__, lambda *values: _unknown())


def taylor_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on series and on balls, which stand for constants."""
    if isinstance(node, Ramp):
        return _ramp
    on_series, on_balls = _on_series(node), ball_arithmetic(node)
    is_root = node.is_Pow and node.exp.is_positive and not node.exp.is_integer

    def operation(*values: Any) -> Any:
        if not any(map(_is_series, values)):
            value = on_balls(*values)
            return on_series(*values) if is_root and not value.is_finite() else value
        try:
            return on_series(*values)
        except (ValueError, ZeroDivisionError):  # FLINT refuses a divisor that may vanish
            return _unknown()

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
