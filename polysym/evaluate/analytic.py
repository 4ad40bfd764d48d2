"""An arithmetic on complex balls in which a finite value proves that a formula is analytic.

Each operation gives NaN if its argument may touch a pole or a branch cut. Abs, Heaviside, Max and
conditions continue the branch that the sign of the real part selects, and give NaN where that
sign is in doubt. So all balls see one and the same function, and it is analytic on any union of
balls on which it is finite.
"""

import operator
from collections.abc import Callable, Iterable
from functools import cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import acb, arb

from polysym.core.precision import Ball, elementwise, working_bits
from polysym.evaluate.balls import ball_arithmetic, ball_value, program_for, scalar_function
from polysym.evaluate.functions import record_of
from polysym.evaluate.functions.record import UNPROVED, ZERO, Function, Interval
from polysym.evaluate.program import Arithmetic, is_reciprocal_gamma, operands


def _off_negative_axis(z: acb) -> bool:
    return z.real > 0 or not z.imag.contains(0)


def _anywhere(z: acb) -> bool:
    return True


def _off_cuts(record: Function, interval: Interval) -> Callable[[acb], bool]:
    """The test that a ball touches no cut. At a pole FLINT itself gives no finite value."""
    if record.off_other_cuts:
        return record.off_other_cuts
    ends = (interval.low, 1), (interval.high, -1)
    with working_bits(64):
        sides = [(ball_value(end), side) for end, side in ends if end.is_finite]
    if not sides:
        return _anywhere
    return lambda z: (
        not z.imag.contains(0)
        or all(z.real > end if side > 0 else z.real < end for end, side in sides)
    )


def _piecewise(*branches: Ball) -> Ball:
    for value, condition in zip(branches[::2], branches[1::2], strict=True):
        if not condition.is_zero():
            return value if condition == 1 else UNPROVED
    return UNPROVED


def _restricted(
    function: Callable[..., Ball], domain: Callable[[acb], bool], count: int = 1, place: int = -1
) -> Callable[..., Any]:
    """`function` where its argument at `place` is in `domain`; FLINT's sin(NaN) can be finite."""

    def call(*values: Ball) -> Ball:
        balls = [acb(value) for value in values]
        if all(ball.is_finite() for ball in balls) and domain(balls[place]):
            return function(*balls)
        return UNPROVED

    def call_with_one(value: Ball) -> Ball:
        ball = acb(value)
        return function(ball) if ball.is_finite() and domain(ball) else UNPROVED

    return elementwise(call if count > 1 else call_with_one, count)


def _power(node: sp.Pow) -> Callable[..., Any]:
    if is_reciprocal_gamma(node):
        return _restricted(acb.rgamma, _anywhere)
    if node.exp.is_Integer and node.exp > 0:
        return ball_arithmetic(node)
    if node.exp.is_Integer:  # the power of a wide ball may hold 0 when the ball does not
        positive = ball_arithmetic(sp.Pow(node.base, -node.exp, evaluate=False))
        return lambda base: positive(1 / base)
    if node.exp.is_Rational:
        p, q = int(node.exp.p), int(node.exp.q)
        if q == 2 and abs(p) == 1:
            return _restricted(acb.sqrt if p > 0 else acb.rsqrt, _off_negative_axis)
        return _restricted(lambda z: (z.log() * p / q).exp(), _off_negative_axis)
    return _restricted(lambda z, p: (z.log() * p).exp(), _off_negative_axis, 2, 0)


def _function(node: sp.Basic) -> Callable[..., Any] | None:
    """The operation of a function, or None if it has no version on complex balls."""
    record, arguments = record_of(node), operands(node)
    if isinstance(node, sp.Piecewise):
        return elementwise(_piecewise, len(arguments))
    if record is None or not record.is_provable:
        return None
    if record.continuation:  # it continues a function of real arguments, not a complex formula
        is_complex = record.signature[0] != "c" and any(part.has(sp.I) for part in arguments)
        return None if is_complex else elementwise(record.continuation, len(arguments))
    interval = record.interval_of(node)
    if interval is None or any(order.free_symbols for order in arguments[:-1]):
        return None
    return _restricted(scalar_function(node), _off_cuts(record, interval), len(arguments))


def unprovable_functions(formula: sp.Basic) -> list[str]:
    """The names of the functions in a formula whose records have no version for proofs."""
    records = (record_of(node) for node in sp.preorder_traversal(formula) if node.free_symbols)
    return sorted({record.name for record in records if record and not record.is_provable})


def analytic_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on complex balls, or on object arrays of them."""
    if node.is_Add:
        return lambda *terms: reduce(operator.add, terms)
    if node.is_Mul:
        return lambda *factors: reduce(operator.mul, factors)
    if not node.free_symbols:
        return ball_arithmetic(node)
    operation = _power(node) if node.is_Pow else _function(node)
    if operation is None:
        return lambda *_: UNPROVED

    def quietly(*values: Any) -> Any:
        with np.errstate(all="ignore"):
            return operation(*values)

    return quietly


def _power_from_zero(base: Ball, exponent: arb) -> Ball:
    if isinstance(base, arb) and base.is_finite() and base.contains(0) and exponent > 0:
        return ZERO if base.is_zero() else ZERO.union(base.abs_upper() ** exponent)
    return base**exponent


def range_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """Encloses the values of a formula on real balls, at the points where it is defined."""
    if not (node.is_Pow and node.exp.is_number) or node.exp.is_Integer:
        return ball_arithmetic(node)
    power = elementwise(_power_from_zero, 2)
    return lambda base, *_: power(base, ball_value(node.exp))


def range_value(expression: sp.Basic, values: dict[sp.Symbol, Any]) -> Any:
    """Enclose the values of a formula on real balls."""
    return program_for(expression, *values).run(range_arithmetic, *values.values())[0]


@cache
def _arithmetic(real: frozenset[sp.Symbol]) -> Arithmetic:
    def operation(node: sp.Basic) -> Callable[..., Any]:
        is_real = real and node.free_symbols <= real
        return range_arithmetic(node) if is_real else analytic_arithmetic(node)

    return operation


def analytic_value(
    expression: sp.Expr, values: dict[sp.Symbol, Any], real: Iterable[sp.Symbol] = ()
) -> Any:
    """Enclose the continuation of a formula on complex balls; finite only if it is analytic.

    The variables in `real` take real balls, and the formula need not be analytic in them.
    """
    program = program_for(expression, *values)
    return program.run(_arithmetic(frozenset(real)), *values.values())[0]
