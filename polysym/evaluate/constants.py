"""Exact real constants: their signs, how much they can cancel, and those with no formula."""

from typing import Any

import sympy as sp
from flint import ctx

from polysym.core.precision import Ball, log2_size, sign_of, to_mpmath, until_accurate, working_bits
from polysym.evaluate.balls import accurate_value, ball_value

_COMPARISON_BITS = 256
_MAX_LENGTH = 2**14
# A place in an interval where no formula is likely to do anything special.
GENERIC_FRACTION = sp.Rational(5347, 10007)


class NumericConstant(sp.AtomicExpr):
    """A real number with no closed form, which subclasses compute to any precision."""

    is_number = is_real = is_commutative = True
    definition: tuple[Any, ...]
    _best: tuple[int, Ball]

    def __new__(cls, *definition: Any) -> "NumericConstant":
        constant = super().__new__(cls)
        constant.definition, constant._best = definition, (0, None)
        return constant

    def compute(self) -> Ball:
        """The value at the working precision."""
        raise NotImplementedError

    def as_ball(self) -> Ball:
        """The value at the working precision or better."""
        if self._best[0] < ctx.prec:
            self._best = ctx.prec, self.compute()
        return self._best[1]

    def _eval_evalf(self, prec: int) -> sp.Float:
        with working_bits(prec + 8):
            return sp.Float(to_mpmath(self.as_ball()), precision=prec)

    def _hashable_content(self) -> tuple[Any, ...]:
        return (sp.Tuple(*self.definition),)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return type(self), self.definition

    def _sympystr(self, printer: Any) -> str:
        return f"root({self.evalf(12)})"

    def _latex(self, printer: Any) -> str:
        return rf"{self.evalf(12)}\ldots"


def rational(point: Ball) -> sp.Rational:
    """The midpoint of a ball, exactly."""
    mantissa, exponent = point.mid().man_exp()
    return sp.Integer(int(mantissa)) * sp.Integer(2) ** int(exponent)


def literal_bits(expression: sp.Basic) -> int:
    """The length of the longest number in a formula: a guide to how much it can cancel.

    A constant such as exp(-1000) counts with the length that it has when written out.
    """
    return max(map(_length, expression.atoms(sp.Rational, sp.Function, sp.Pow)), default=1)


def _length(node: sp.Expr) -> int:
    if node.is_Rational:
        return int(max(abs(node.p), node.q)).bit_length()
    if not node.is_number:
        return 1
    with working_bits(64):
        value = ball_value(node)
    return 1 if value.contains(0) else int(min(abs(log2_size(value)), _MAX_LENGTH)) + 1


def vanishes(expression: sp.Expr, point: dict[sp.Symbol, sp.Expr] | None = None) -> bool:
    """Whether a formula seems zero at `point`, to over a hundred digits. This is not a proof."""
    if expression == 0:
        return True
    bits = _COMPARISON_BITS // 2 + 2 * literal_bits(expression)

    def seems_zero(precision: int) -> bool | None:
        with working_bits(precision):
            values = {symbol: ball_value(value) for symbol, value in (point or {}).items()}
            value = ball_value(expression, values)
        return bool(value.contains(0)) if value.is_finite() else None

    def lacking(verdict: bool | None) -> int:
        return 0 if verdict is False else 3 * bits

    return bool(until_accurate(seems_zero, bits, lacking, first=bits, most=4 * bits))


def constant_sign(constant: sp.Expr) -> int:
    """The sign of a real constant."""
    if constant.is_Rational:
        return int(sp.sign(constant))
    return sign_of(accurate_value(constant, 8).real)


def between(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A generic point of an interval."""
    return low + (high - low) * GENERIC_FRACTION
