"""Decimals as the fractions they spell, and a warning for those that look rounded."""

import math
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

import mpmath
import sympy as sp

from polysym.core.errors import FormulaError
from polysym.core.precision import FLOAT_BITS
from polysym.inputs.cautions import warn_precision
from polysym.inputs.text.limits import MAX_NUMBER_DIGITS, TOO_LARGE

# Nobody types this many significant digits, and almost every rounded float64 has them.
ROUNDED_DIGITS = 13


def _significant_digits(text: str) -> int:
    return len(bytes(Decimal(text).as_tuple().digits).rstrip(b"\0"))


def exact_decimal(text: str, rounded: list[str], least: int = ROUNDED_DIGITS) -> sp.Rational:
    """The value of a decimal, which is added to `rounded` if it has `least` digits or more."""
    try:
        decimal = Decimal(text)
    except InvalidOperation:
        raise FormulaError(TOO_LARGE) from None
    if not decimal.is_finite():
        raise FormulaError(f"{text} is not a finite number")
    _, digits, exponent = decimal.as_tuple()
    if max(len(digits) + max(int(exponent), 0), -int(exponent)) > MAX_NUMBER_DIGITS:
        raise FormulaError(TOO_LARGE)
    numerator, denominator = decimal.as_integer_ratio()
    # An integer is exact, and so is a short binary fraction such as 2^-20.
    is_binary = denominator.bit_count() == 1 and numerator.bit_length() < 40
    if denominator > 1 and not is_binary and _significant_digits(text) >= least:
        rounded.append(text)
    return sp.Rational(numerator, denominator)


def decimal_text(number: Any) -> str:
    """The decimal that an mpmath number was made from, or else all its digits."""
    if not mpmath.isfinite(number) or float(number) == number:
        return repr(float(number))
    mantissa, exponent = number.man_exp
    bits = max(int(mantissa).bit_length(), FLOAT_BITS)
    if abs(exponent + bits) > 4 * MAX_NUMBER_DIGITS:
        raise FormulaError(TOO_LARGE)
    digits = min(int(bits * math.log10(2)), MAX_NUMBER_DIGITS // 2)
    short = mpmath.nstr(number, digits - 1)
    return short if _significant_digits(short) < digits - 5 else mpmath.nstr(number, digits + 2)


def _suggestion(text: str, trusted: int) -> str:
    value = Fraction(Decimal(text))
    for constant in (sp.S.One, sp.pi, sp.E, sp.sqrt(2), sp.sqrt(3)):
        ratio = value / Fraction(float(constant))
        guess = ratio.limit_denominator(10 ** min(trusted // 3, 4))
        if abs(guess) < 1000 and abs(guess - ratio) <= abs(ratio) / 10 ** min(trusted, 15):
            return str(sp.Rational(guess.numerator, guess.denominator) * constant)
    return "a fraction or a formula"


def warn_rounded(rounded: Iterable[str], digits: int | None) -> None:
    """Issue a PrecisionWarning for each rounded decimal that could spoil `digits` digits."""
    if digits is None:
        return
    for text in dict.fromkeys(rounded):
        significant = _significant_digits(text)
        trusted = 15 if significant == 17 else significant - 1
        if digits > trusted:
            warn_precision(
                f"{text:.40} looks like a rounded number and is taken as it stands, so only about "
                f"{trusted} of the {digits} digits may be those you mean; "
                f"write {_suggestion(text, trusted)}, as text or with SymPy"
            )
