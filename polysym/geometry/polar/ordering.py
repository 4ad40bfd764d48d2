"""Exact real constants in order. Two count as one only when algebra proves them equal."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import sympy as sp
from flint import arb

from polysym.core.precision import log2_size, sign_of, working_bits
from polysym.evaluate.balls import accurate_value, ball_value
from polysym.evaluate.constants import NumericConstant, literal_bits, vanishes
from polysym.geometry.polar.identities import SYMPY_FAILURES, Root, proved_zero
from polysym.geometry.polar.limits import CHECK_BITS

_ANGLES = (sp.asin, sp.acos, sp.atan, sp.atan2)


class Breaks(NamedTuple):
    """Increasing points of an interval. Unless `is_proved`, some may be missing or merged."""

    points: tuple[sp.Expr, ...]
    is_proved: bool = True


@lru_cache(maxsize=4096)
def compare(first: sp.Expr, second: sp.Expr) -> int | None:
    """The sign of first - second, or None if they seem equal but that cannot be proved."""
    difference = first - second
    if difference.is_Rational:
        return (difference.p > 0) - (difference.p < 0)
    bits = CHECK_BITS + 2 * literal_bits(difference)
    with working_bits(bits):
        if sign := sign_of(ball_value(difference)):
            return sign
    if _are_equal(first, second):
        return 0
    with working_bits(8 * bits):
        return sign_of(ball_value(difference)) or None


def _are_equal(first: sp.Expr, second: sp.Expr) -> bool:
    """For two constants that agree to many digits."""
    for root, other in ((first, second), (second, first)):
        if isinstance(root, Root):  # it is the only zero of its function so close by
            return is_root_of(other, *root.definition[:2])
    difference = first - second
    if difference.atoms(NumericConstant) - difference.atoms(Root):  # it has no equation to use
        return False
    return proved_zero(sp.sin(difference) if difference.has(*_ANGLES) else difference)


def is_root_of(place: sp.Expr, function: sp.Expr, variable: sp.Symbol) -> bool:
    """Whether a function is proved to be zero at a constant."""
    if isinstance(place, Root) and place.definition[0] in (function, -function):
        return True
    if not vanishes(function, {variable: place}):
        return False
    try:
        value = function.xreplace({variable: place})
    except SYMPY_FAILURES:
        return False
    return not value.has(sp.nan, sp.zoo, sp.AccumBounds) and proved_zero(value)


def ordered(constants: Iterable[sp.Expr], low: sp.Expr, high: sp.Expr) -> Breaks:
    """The distinct real constants strictly between two ends, each in its simplest form."""
    kept, is_proved = [low, high], True
    with working_bits(CHECK_BITS):
        values = {constant: ball_value(constant) for constant in {low, high, *constants}}

    def side(constant: sp.Expr, other: sp.Expr) -> int | None:
        return sign_of(values[constant] - values[other]) or compare(constant, other)

    for constant in sorted(values.keys() - {low, high}, key=_simplest_first):
        start, end, sign = -1, len(kept), None
        while end - start > 1 and (sign := side(constant, kept[middle := (start + end) // 2])):
            start, end = (middle, end) if sign > 0 else (start, middle)
        is_proved &= sign is not None
        if sign and 0 < end < len(kept):
            kept.insert(end, constant)
    return Breaks(tuple(kept[1:-1]), is_proved)


def inside(constants: Iterable[sp.Expr], low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """The points of `ordered`, for work that claims no proof."""
    return list(ordered(constants, low, high).points)


def _simplest_first(constant: sp.Expr) -> tuple[bool, int, str]:
    text = str(constant)
    return constant.has(NumericConstant), len(text), text


def thinness(low: sp.Expr, high: sp.Expr) -> int:
    """The leading bits that the ends of an interval share."""
    ratio = accurate_value((high - low) / (abs(low) + abs(high)), 4)
    return int(min(max(-log2_size(ratio), 0), 2**16))


def recognised(constant: sp.Expr) -> sp.Expr:
    """`constant` as a fraction, a fraction of pi or a square root, if it is proved to be one."""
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
        is_close = abs(near - float(inverse)) < 1e-12 and vanishes(constant - guess)
        if is_close and compare(constant, guess) == 0:
            return guess
    return constant
