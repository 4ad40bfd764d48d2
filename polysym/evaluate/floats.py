"""Float64 arithmetic for a Program, on NumPy arrays."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.precision import (
    FLOAT_BITS,
    Array,
    Ball,
    elementwise,
    to_floats,
    until_accurate,
    working_bits,
)
from polysym.evaluate.balls import accurate_value, not_real, program_for, scalar_function
from polysym.evaluate.functions import required_record
from polysym.evaluate.functions.record import WHOLE_AXIS, Function
from polysym.evaluate.program import is_reciprocal_gamma

# Where FLINT's first value is too coarse for float64, the precision rises up to the second.
_FIRST_BITS, _MOST_BITS = 128, 1024
# An imaginary part below this fraction of the largest value is what rounding left of a zero.
_CANCELLED = 2.0**-48

_to_balls = elementwise(lambda z: acb(z) if isinstance(z, complex) else arb(float(z)))


def _piecewise(*branches: Any) -> Any:
    value: Any = np.nan
    for index in reversed(range(0, len(branches), 2)):
        value = np.where(branches[index + 1], branches[index], value)
    return value


def _product(node: sp.Mul) -> Callable[..., Any]:
    gates = [index for index, factor in enumerate(node.args) if isinstance(factor, sp.Heaviside)]

    def product(*factors: Any) -> Any:
        value = reduce(operator.mul, factors)
        for index in gates:  # a closed gate wins over a NaN beside it
            value = np.where(factors[index] == 0, 0.0, value)
        return value

    return product


def _through_balls(function: Callable[..., Ball]) -> Callable[..., Any]:
    def mended(value: Ball, *balls: Ball) -> Ball:
        def value_at(bits: int) -> Ball:
            with working_bits(bits):
                return function(*balls)

        if value.rel_accuracy_bits() >= FLOAT_BITS or not value.is_finite():
            return value
        return until_accurate(value_at, FLOAT_BITS, first=2 * _FIRST_BITS, most=_MOST_BITS)

    def call(*arguments: Any) -> Array:
        one_point = elementwise(lambda *balls: mended(function(*balls), *balls), len(arguments))
        with working_bits(_FIRST_BITS):
            return to_floats(one_point(*map(_to_balls, arguments)))

    return call


def _real_part(value: Any, node: sp.Basic) -> Any:
    if not np.iscomplexobj(value):
        return value
    largest = np.max(np.abs(value), initial=0, where=np.isfinite(value))
    if np.any(np.abs(np.imag(value)) > _CANCELLED * largest):
        raise not_real(node)
    return np.real(value)


def _function(node: sp.Basic, record: Function) -> Callable[..., Any]:
    fast, slow = record.floats, _through_balls(scalar_function(node))
    if fast is None:
        return slow
    if record.needs_real:
        return lambda *values: fast(*(_real_part(value, node) for value in values))
    if record.continuation:
        return fast
    has_cut = record.interval_of(node) != WHOLE_AXIS or record.off_other_cuts is not None

    def call(*values: Any) -> Any:
        *orders, z = values
        if any(map(np.iscomplexobj, orders)):
            return slow(*values)
        result = fast(*values)
        if not (has_cut and np.iscomplexobj(z)):
            return result
        # On a cut, NumPy lets the sign of a zero choose the side. Balls take the principal value.
        on_axis = np.real(z) == 0 if record.off_other_cuts else np.imag(z) == 0
        if np.any(on_axis):
            result, on_axis = np.array(result), np.broadcast_to(on_axis, np.shape(result))
            result[on_axis] = slow(*(np.broadcast_to(v, result.shape)[on_axis] for v in values))
        return result

    return call


def _principal(base: Any) -> Any:
    # Adding zero clears the sign of a zero imaginary part, which would choose the side of the cut.
    return base + 0.0 if np.iscomplexobj(base) else base


def float_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on floats. Constants are rounded once, from higher precision."""
    if node.is_number or node in (sp.true, sp.false):
        constant = to_floats(accurate_value(node, 60))[()]
        return lambda *_: constant
    if node.is_Add:
        return lambda *terms: reduce(operator.add, terms)
    if node.is_Mul:
        return _product(node)
    if is_reciprocal_gamma(node):
        return _through_balls(operator.methodcaller("rgamma"))
    if node.is_Pow and node.exp.is_Integer:
        whole = int(node.exp)
        return lambda base: base**whole
    if node.is_Pow and node.exp.is_Rational:
        fraction = float(node.exp)
        return lambda base: _principal(base) ** fraction
    if node.is_Pow:
        return lambda base, exponent: np.power(_principal(base), exponent)
    if isinstance(node, sp.Piecewise):
        return _piecewise
    return _function(node, required_record(node))


def float_value(expression: sp.Expr, values: dict[sp.Symbol, Any]) -> Array:
    """Evaluate `expression` on arrays, at their common shape. Bad points give NaN, silently."""
    arrays = [np.asarray(value) for value in values.values()]
    with np.errstate(all="ignore"):
        result = program_for(expression, *values).run(float_arithmetic, *arrays)[0]
    return np.broadcast_to(result, np.broadcast_shapes(*(array.shape for array in arrays)))


def approximately(constant: sp.Expr) -> float:
    """A real constant as a float, whatever cancels inside it."""
    return float(accurate_value(constant, 60).real)
