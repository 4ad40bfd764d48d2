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

from polysym.core.precision import Ball, elementwise
from polysym.evaluate.balls import METHODS, ONE, ZERO, ball_arithmetic, ball_value, program_for
from polysym.evaluate.program import Arithmetic, is_reciprocal_gamma, operands

UNPROVED = acb("nan", "nan")


def _off_negative_axis(z: acb) -> bool:
    return z.real > 0 or not z.imag.contains(0)


def _off_real_tails(z: acb) -> bool:
    return abs(z.real) < 1 or not z.imag.contains(0)


def _off_imaginary_tails(z: acb) -> bool:
    return abs(z.imag) < 1 or not z.real.contains(0)


def _anywhere(z: acb) -> bool:
    return True


# Where each function is analytic, but for poles: at those FLINT gives no finite value.
_DOMAINS: dict[str, Callable[[acb], bool]] = {
    **dict.fromkeys(("exp", "sin", "cos", "tan", "cot", "sec", "csc", "sinc"), _anywhere),
    **dict.fromkeys(("sinh", "cosh", "tanh", "coth", "sech", "csch", "gamma"), _anywhere),
    **dict.fromkeys(("erf", "erfc", "erfi", "Si", "Shi", "airyai", "airybi"), _anywhere),
    **dict.fromkeys(("fresnels", "fresnelc", "factorial", "zeta"), _anywhere),
    **dict.fromkeys(("log", "loggamma", "Ci", "Ei", "expint"), _off_negative_axis),
    **dict.fromkeys(("besselj", "bessely", "besseli", "besselk"), _off_negative_axis),
    **dict.fromkeys(("lowergamma", "uppergamma"), _off_negative_axis),
    **dict.fromkeys(("asin", "acos", "atanh"), _off_real_tails),
    **dict.fromkeys(("atan", "asinh"), _off_imaginary_tails),
    **dict.fromkeys(("elliptic_k", "elliptic_e", "polylog"), lambda z: _off_negative_axis(1 - z)),
    "hyper": lambda z: _off_negative_axis(1 - z),
    "acosh": lambda z: _off_negative_axis(z - 1),
    "acot": lambda z: _off_imaginary_tails(1 / z),
    "LambertW": lambda z: _off_negative_axis(z + arb(-1).exp()),
}


def _by_sign(z: Ball, negative: Ball, positive: Ball) -> Ball:
    if not z.is_finite():
        return UNPROVED
    return positive if z.real > 0 else negative if z.real < 0 else UNPROVED


def _whole_part(z: Ball, rounding: Callable[[arb], arb]) -> Ball:
    is_clear = z.is_finite() and not z.real.contains_integer()
    return rounding(z.real) if is_clear else UNPROVED


def _angle(y: Ball, x: Ball) -> Ball:
    square = acb(x * x + y * y)
    if not (square.is_finite() and _off_negative_axis(square)):
        return UNPROVED
    half_tangent = y / (square.sqrt() + x)
    is_clear = half_tangent.is_finite() and _off_imaginary_tails(half_tangent)
    return 2 * half_tangent.atan() if is_clear else UNPROVED


def _piecewise(*branches: Ball) -> Ball:
    for value, condition in zip(branches[::2], branches[1::2], strict=True):
        if not condition.is_zero():
            return value if condition == 1 else UNPROVED
    return UNPROVED


# These continue a function of real arguments, so they do not apply to a complex formula.
_REAL_FUNCTIONS: dict[str, Callable[..., Ball]] = {
    "Abs": lambda z: _by_sign(z, -z, z),
    "sign": lambda z: _by_sign(z, -ONE, ONE),
    "Heaviside": lambda z, _: _by_sign(z, ZERO, ONE),
    "Max": lambda *values: reduce(lambda a, b: _by_sign(a - b, b, a), values),
    "Min": lambda *values: reduce(lambda a, b: _by_sign(a - b, a, b), values),
    "floor": lambda z: _whole_part(z, arb.floor),
    "ceiling": lambda z: _whole_part(z, arb.ceil),
    "frac": lambda z: z - _whole_part(z, arb.floor),
    "Mod": lambda a, b: a - b * _whole_part(a / b, arb.floor),
    "atan2": _angle,
    **dict.fromkeys(("re", "conjugate"), lambda z: z),
    "im": lambda z: 0 * z,
    **dict.fromkeys(("StrictGreaterThan", "GreaterThan"), lambda a, b: _by_sign(a - b, ZERO, ONE)),
    **dict.fromkeys(("StrictLessThan", "LessThan"), lambda a, b: _by_sign(a - b, ONE, ZERO)),
    "Equality": lambda a, b: _by_sign(a - b, ZERO, ZERO),
    "Unequality": lambda a, b: _by_sign(a - b, ONE, ONE),
}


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


def _function(node: sp.Basic) -> Callable[..., Any]:
    name, arguments = type(node).__name__, operands(node)
    if isinstance(node, sp.Piecewise):
        return elementwise(_piecewise, len(arguments))
    if name in _REAL_FUNCTIONS and not any(argument.has(sp.I) for argument in arguments):
        return elementwise(_REAL_FUNCTIONS[name], len(arguments))
    if isinstance(node, sp.polygamma) and arguments[0].is_Integer and arguments[0] >= 0:
        return _restricted(lambda order, z: z.polygamma(order), _anywhere, 2)
    domain = None if name == "zeta" and len(arguments) > 1 else _DOMAINS.get(name)
    if domain is None or any(order.free_symbols for order in arguments[:-1]):
        return lambda *_: UNPROVED
    if name in ("besselj", "besseli") and arguments[0].is_Integer:
        domain = _anywhere
    if isinstance(node, sp.hyper) and len(node.ap) != len(node.bq) + 1:
        domain = _anywhere if len(node.ap) <= len(node.bq) else lambda _: False
    plain = operator.methodcaller(METHODS[name]) if name in METHODS else ball_arithmetic(node)
    return _restricted(plain, domain, len(arguments))


def analytic_arithmetic(node: sp.Basic) -> Callable[..., Any]:
    """The operation of `node` on complex balls, or on object arrays of them."""
    if node.is_Add:
        return lambda *terms: reduce(operator.add, terms)
    if node.is_Mul:
        return lambda *factors: reduce(operator.mul, factors)
    if not node.free_symbols or isinstance(node, sp.And | sp.Or | sp.Not):
        return ball_arithmetic(node)
    operation = _power(node) if node.is_Pow else _function(node)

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
