"""Factoring a rational function by FLINT. SymPy's own can take minutes in five variables."""

from functools import reduce
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from polysym.weights.algebra.limits import MAX_FACTORED_TERMS

Fraction = tuple[Any, Any]


class _TooLong(Exception):
    pass


def factored(formula: sp.Expr) -> sp.Expr:
    """A formula of symbols and rational numbers in factors, unless it would grow too long."""
    symbols = sorted(formula.free_symbols, key=sp.default_sort_key)
    if not symbols:
        return formula
    ring = fmpq_mpoly_ctx.get(("v", len(symbols)), "lex")
    one, variables = ring.constant(1), dict(zip(symbols, ring.gens(), strict=True))

    def convert(node: sp.Expr) -> Fraction:
        if node.is_Rational:
            return ring.constant(fmpq(int(node.p), int(node.q))), one
        if node.is_Symbol:
            return variables[node], one
        if node.is_Pow:
            base = convert(node.base)[:: 1 if node.exp > 0 else -1]
            return reduce(_product, [base] * abs(int(node.exp)))
        return reduce(_sum if node.is_Add else _product, map(convert, node.args))

    def expression(polynomial: Any) -> sp.Expr:
        terms = polynomial.terms()
        return sp.Add(*(sp.Mul(_number(c), *map(sp.Pow, symbols, map(int, e))) for e, c in terms))

    try:
        sides = convert(formula)
    except _TooLong:
        return formula
    parts = []
    for side, polynomial in zip((1, -1), sides, strict=True):
        content, factors = polynomial.factor()
        parts += [_number(content) ** side, *(expression(f) ** (side * int(m)) for f, m in factors)]
    return sp.Mul(*parts)


def _number(value: Any) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))


def _sum(left: Fraction, right: Fraction) -> Fraction:
    return _lowest(left[0] * right[1] + right[0] * left[1], left[1] * right[1])


def _product(left: Fraction, right: Fraction) -> Fraction:
    return _lowest(left[0] * right[0], left[1] * right[1])


def _lowest(numerator: Any, denominator: Any) -> Fraction:
    if max(len(numerator), len(denominator)) > MAX_FACTORED_TERMS or denominator.is_zero():
        raise _TooLong
    common = numerator.gcd(denominator)
    return numerator / common, denominator / common
