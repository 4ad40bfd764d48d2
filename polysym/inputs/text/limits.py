"""Limits on a formula, and arithmetic that checks them before SymPy starts to compute.

SymPy evaluates as it constructs, and a huge integer power cannot be interrupted.
"""

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp

from polysym.core.errors import FormulaError
from polysym.core.precision import log2_size
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.inputs.text import shortcuts

MAX_LENGTH = 20_000
MAX_NESTING = 50
MAX_EXPONENT = 10**6
MAX_NUMBER_DIGITS = 4000  # Python refuses to print integers of more than 4300 digits
MAX_FACTORIAL = 1000
MAX_ORDER = 200
MAX_SECONDS = 10

NOT_FINITE = frozenset((sp.nan, sp.zoo, sp.oo, -sp.oo))
TOO_LARGE = f"a number here is past the limit of {MAX_NUMBER_DIGITS} digits"

_MAX_BITS = math.ceil(MAX_NUMBER_DIGITS * math.log2(10))

# Functions that SymPy expands at whole or half-whole arguments: which arguments, and how far.
_EXPANDING = {
    **dict.fromkeys((sp.factorial, sp.gamma, sp.loggamma), (slice(1), MAX_FACTORIAL)),
    **dict.fromkeys((sp.beta, sp.binomial), (slice(2), MAX_FACTORIAL)),
    **dict.fromkeys((sp.zeta, sp.polygamma), (slice(2), MAX_ORDER)),
    **dict.fromkeys((sp.lowergamma, sp.uppergamma, sp.expint, sp.polylog), (slice(1), MAX_ORDER)),
    **dict.fromkeys((sp.legendre, sp.chebyshevt, sp.chebyshevu), (slice(1), MAX_ORDER)),
    **dict.fromkeys((sp.hermite, sp.laguerre, sp.assoc_laguerre), (slice(1), MAX_ORDER)),
    **dict.fromkeys((sp.gegenbauer, sp.jacobi), (slice(1), MAX_ORDER)),
    sp.RisingFactorial: (slice(1, 2), MAX_ORDER),
}


def _bits(value: sp.Expr) -> float:
    """The size of the numbers that a power of `value` would raise."""
    if value.is_Rational:
        return math.log2(max(abs(value.p), value.q))
    if value.is_Pow and value.exp.is_Rational and value.base.is_number:
        return _bits(value.base) * min(abs(value.exp.p), MAX_EXPONENT * value.exp.q) / value.exp.q
    if value.is_Mul or (value.is_Add and value.is_number):
        return sum(map(_bits, value.args))
    return 0


def _require_bits(bits: Any) -> None:
    if bits > _MAX_BITS:
        raise FormulaError(TOO_LARGE)


def _require_exponent(exponent: sp.Expr) -> None:
    if exponent.is_Rational and abs(exponent.p) > MAX_EXPONENT * exponent.q:
        raise FormulaError(f"an exponent here is past the limit of {MAX_EXPONENT:,}")


def checked(value: Any) -> Any:
    """`value`, unless it is infinite, undefined or too large."""
    if not isinstance(value, sp.Expr):
        return value
    for term in sp.Add.make_args(value):
        for factor in sp.Mul.make_args(term):
            if factor.is_Rational:
                _require_bits(_bits(factor))
                continue
            if factor in NOT_FINITE or isinstance(factor, sp.AccumBounds):
                raise FormulaError("this is infinite or undefined, as 1/0 and log(0) are")
            if factor.is_Pow:
                _require_exponent(factor.exp)
            if factor.is_number and not factor.is_Atom:
                size = log2_size(accurate_value(factor, 8))
                if size == math.inf:
                    raise FormulaError("a constant here is not real, undefined or far too large")
                _require_bits(size)
    return value


def total(terms: Sequence[sp.Expr]) -> sp.Expr:
    """The sum of `terms`."""
    denominators: dict[sp.Expr, int] = {}
    for term in terms:
        for part in sp.Add.make_args(term):
            coefficient, rest = part.as_coeff_Mul()
            denominators[rest] = math.lcm(denominators.get(rest, 1), coefficient.q)
            _require_bits(math.log2(denominators[rest]))
    return checked(sp.Add(*terms))


def product(factors: Sequence[sp.Expr]) -> sp.Expr:
    """The product of `factors`."""
    _require_bits(sum(map(_bits, factors)) / 4)  # some may cancel
    quick = shortcuts.product(factors)
    return checked(sp.Mul(*factors) if quick is None else quick)


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """`base` to the power `exponent`."""
    if base is sp.E:
        return applied(sp.exp, [exponent])
    if exponent is sp.S.NegativeOne and base.is_Rational and base.p:
        return sp.Rational(base.q, base.p)
    constant = exponent.as_coeff_Add()[0]
    _require_exponent(constant)
    _require_bits(_bits(base) * (abs(constant.p) / constant.q))
    if (quick := shortcuts.power(base, exponent)) is not None:
        return quick
    coefficient, rest = base.as_coeff_Mul()
    if exponent.is_Rational and exponent.q > _MAX_BITS / max(_bits(coefficient), 1e-3) > 0:
        # For 12^(p/q) SymPy builds an integer of about q digits, but not for each prime alone.
        primes = sp.factorrat(abs(coefficient), limit=2**15) if coefficient else {}
        roots = [sp.Pow(prime, count * exponent) for prime, count in primes.items()]
        return checked(sp.Mul(*roots, sp.Pow(sp.sign(coefficient) * rest, exponent)))
    return checked(sp.Pow(base, exponent))


def applied(function: Any, arguments: Sequence[Any]) -> Any:
    """`function` of `arguments`."""
    if function in _EXPANDING:
        which, most = _EXPANDING[function]
        if any(value.is_Rational and abs(value) > most for value in arguments[which]):
            raise FormulaError(f"an argument of {function.__name__} is past the limit of {most}")
    if function is sp.exp:  # SymPy turns exp(n log(b)) into b^n
        for term in sp.Add.make_args(arguments[0]):
            coefficient, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.log):
                return product([power(rest.args[0], coefficient), power(sp.E, arguments[0] - term)])
    if function is sp.Abs and arguments[0].has(sp.I) and not arguments[0].is_number:
        return _modulus(arguments[0])
    quick = shortcuts.applied(function, arguments)
    return checked(function(*arguments)) if quick is None else quick


def _modulus(value: sp.Expr) -> sp.Expr:
    """The modulus of a complex formula, with a root of two real squares for each polynomial.

    SymPy would take the root of the value times its conjugate, which does not look real.
    """
    if value.is_Mul:
        return product([applied(sp.Abs, [factor]) for factor in value.args])
    if value.is_Pow and value.exp.is_Integer:
        return power(applied(sp.Abs, [value.base]), value.exp)
    if not (value.is_Add and value.is_polynomial()):
        return checked(sp.Abs(value))
    return power(total([part**2 for part in real_and_imaginary(value)]), sp.S.Half)
