"""Ball arithmetic for a Program: arb and acb values, alone or in object arrays.

A real operation that leaves the reals gives NaN. A condition is 1, 0, or a ball around both.
"""

import operator
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq

from polysym.core.errors import FormulaError
from polysym.core.precision import Ball, elementwise, until_accurate, working_bits
from polysym.evaluate.functions import required_record
from polysym.evaluate.functions.record import NAN, ONE, ZERO, integer_power
from polysym.evaluate.functions.switches import choose
from polysym.evaluate.program import Program, is_reciprocal_gamma, operands

# A constant that is still lost in its radius with this many more bits is left as it is.
_MOST_CANCELLATION = 4096

_CONSTANTS: dict[sp.Basic, Callable[[], Ball]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.I: lambda: acb(0, 1),
    sp.true: lambda: ONE,
    sp.false: lambda: ZERO,
    **dict.fromkeys((sp.nan, sp.zoo, sp.oo, -sp.oo), lambda: NAN),
}

_choice = elementwise(choose, 3)


def _piecewise(*branches: Any) -> Any:
    value = NAN
    for index in reversed(range(0, len(branches), 2)):
        value = _choice(branches[index + 1], branches[index], value)
    return value


def _product(*factors: Any) -> Any:
    return reduce(operator.mul, factors)


def _gated_product(node: sp.Mul) -> Callable[..., Any]:
    """A closed Heaviside factor wins over a NaN beside it, as in H(x) sqrt(x)."""
    gates = [index for index, factor in enumerate(node.args) if isinstance(factor, sp.Heaviside)]
    if not gates:
        return _product
    shut = elementwise(lambda gate, value: ZERO if gate.is_zero() else value, 2)
    return lambda *factors: reduce(
        lambda value, index: shut(factors[index], value), gates, _product(*factors)
    )


def not_real(node: sp.Basic) -> FormulaError:
    """The error for a complex argument of a function such as floor or Max."""
    return FormulaError(
        f"{node!s:.80} needs real arguments and has a complex one; apply re, im or abs to it"
    )


def _on_reals(node: sp.Basic, function: Callable[..., Ball]) -> Callable[..., Ball]:
    """Let `function` take complex balls whose imaginary parts have cancelled."""

    def call(*values: Ball) -> Ball:
        if acb not in map(type, values):
            return function(*values)
        if any(value.imag != 0 for value in values):
            raise not_real(node)
        rounding = arb(2) ** -(ctx.prec // 2)
        if all(abs(value.imag) <= rounding * (1 + abs(value.real)) for value in values):
            return function(*(value.real for value in values))
        return NAN

    return call


def scalar_function(node: sp.Basic) -> Callable[..., Ball]:
    """The function of a node that has a record, on single balls."""
    record = required_record(node)
    function: Any = record.balls_for(node) if record.balls_for else record.balls
    return _on_reals(node, function) if record.needs_real else function


def _power(node: sp.Pow) -> Callable[..., Any]:
    exponent = node.exp
    if is_reciprocal_gamma(node):
        return elementwise(operator.methodcaller("rgamma"))
    if exponent.is_Integer:
        whole = int(exponent)
        return lambda base: integer_power(base, whole)
    if not exponent.is_Rational:
        return operator.pow
    if exponent.q == 2:
        root, halves = elementwise(operator.methodcaller("sqrt")), int(exponent.p)
        return lambda base: integer_power(root(base), halves)
    fraction = fmpq(int(exponent.p), int(exponent.q))
    return lambda base: base ** arb(fraction)


def _operation(node: sp.Basic) -> Callable[..., Any]:
    if node.is_Rational or node.is_Float:
        exact = sp.Rational(node)
        fraction = fmpq(int(exact.p), int(exact.q))
        return lambda: arb(fraction)
    if node.is_Atom and node in _CONSTANTS:
        return _CONSTANTS[node]
    if hasattr(node, "as_ball"):
        return node.as_ball
    if node.is_Add:
        return lambda *terms: reduce(operator.add, terms)
    if node.is_Mul:
        return _gated_product(node)
    if node.is_Pow:
        return _power(node)
    if isinstance(node, sp.Piecewise):
        return _piecewise
    return elementwise(scalar_function(node), len(operands(node)))


def ball_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on balls, at the working precision of the moment it is called."""
    operation = _operation(node)
    if not (node.is_Function or node.is_Pow):
        return operation

    def quietly(*values: Any) -> Any:
        # FLINT uses doubles inside, and NumPy would report the flags that they leave set.
        with np.errstate(all="ignore"):
            return operation(*values)

    return quietly


@lru_cache(maxsize=4096)
def program_for(expression: sp.Expr, *variables: sp.Symbol) -> Program:
    """The Program of one expression, cached."""
    return Program([expression], variables)


def ball_value(expression: sp.Expr, values: dict[sp.Symbol, Any] | None = None) -> Any:
    """Evaluate `expression` at the working precision, with balls or arrays for its symbols."""
    values = values or {}
    return program_for(expression, *values).run(ball_arithmetic, *values.values())[0]


def accurate_value(constant: sp.Expr, bits: int) -> Ball:
    """A constant to `bits` of relative accuracy; one that cancels to zero stays a tiny ball."""

    def value_at(precision: int) -> Ball:
        with working_bits(precision):
            return ball_value(constant)

    return until_accurate(value_at, bits, most=4 * bits + _MOST_CANCELLATION)
