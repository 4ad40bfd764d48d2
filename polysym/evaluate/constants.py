"""Exact real constants: ordering them, recognising them, and telling when a formula is zero."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb, ctx

from polysym.core.precision import Ball, sign_of, to_mpmath, working_bits
from polysym.evaluate.balls import accurate_value, ball_value

_COMPARISON_BITS = 256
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
    """The length of the longest number in a formula: a guide to how much it can cancel."""
    numbers = expression.atoms(sp.Rational)
    return max((int(max(abs(n.p), n.q)).bit_length() for n in numbers), default=1)


def vanishes(expression: sp.Expr, point: dict[sp.Symbol, sp.Expr] | None = None) -> bool:
    """Whether a formula is zero at `point`, to well over a hundred digits of its terms."""
    if expression == 0:
        return True
    bits = _COMPARISON_BITS // 2 + 2 * literal_bits(expression)
    for precision in (bits, 4 * bits):
        with working_bits(precision):
            values = {symbol: ball_value(value) for symbol, value in (point or {}).items()}
            value = ball_value(expression, values)
            if value.is_finite() and not value.contains(0):
                return False
    return bool(value.is_finite())


def constant_sign(constant: sp.Expr) -> int:
    """The sign of a real constant."""
    if constant.is_Rational:
        return int(sp.sign(constant))
    return sign_of(accurate_value(constant, 8).real)


def between(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """A generic point of an interval."""
    return low + (high - low) * GENERIC_FRACTION


def inside(constants: Iterable[sp.Expr], low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """The distinct real constants strictly between two ends, in increasing order."""
    with working_bits(_COMPARISON_BITS):
        start, end = ball_value(low), ball_value(high)
        kept: list[tuple[Ball, sp.Expr]] = []
        for constant in sorted(set(constants), key=_simplest_first):
            value = ball_value(constant)
            if not isinstance(value, arb) or not start < value < end:
                continue
            if not any(value.overlaps(other) for other, _ in kept):
                kept.append((value, constant))
        return [constant for _, constant in sorted(kept, key=lambda pair: pair[0].mid())]


def _simplest_first(constant: sp.Expr) -> tuple[bool, int, str]:
    return constant.has(NumericConstant), len(str(constant)), str(constant)


def recognised(constant: sp.Expr) -> sp.Expr:
    """`constant` as a fraction, a fraction of pi or a square root if it is one, else unchanged."""
    if constant.free_symbols or constant.is_Rational:
        return constant
    value = accurate_value(constant, 60)
    with working_bits(64):
        turns, square = value / arb.pi(), value * value
    for inverse, form in (
        (value, lambda q: q),
        (turns, lambda q: q * sp.pi),
        (square, lambda q: sign_of(value) * sp.sqrt(q)),
    ):
        if not abs(float(inverse)) < 1e9:
            continue
        near = Fraction(float(inverse)).limit_denominator(10_000)
        guess = form(sp.Rational(near.numerator, near.denominator))
        if abs(near - float(inverse)) < 1e-12 and vanishes(constant - guess):
            return guess
    return constant
