"""A formula in r and other symbols as a sum of products that keep the two apart."""

import itertools
from collections import defaultdict
from functools import reduce
from typing import NamedTuple

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.weights.signs.limits import MAX_TERMS

_ONE = sp.S.One


class Monomial(NamedTuple):
    """A product of three factors: one without r, one with r and symbols, one in r alone."""

    constant: sp.Expr
    mixed: sp.Expr
    radial: sp.Expr


def monomials(node: sp.Expr) -> list[Monomial]:
    """Multiply out the sums that hold both r and symbols. Too long a product is left whole."""
    if not node.has(r):
        return [Monomial(node, _ONE, _ONE)]
    if node.free_symbols == {r}:
        constant, radial = node.as_independent(r, as_Add=False)
        return [Monomial(constant, _ONE, radial)]
    if node.is_Add:
        return [term for part in node.args for term in monomials(part)]
    if node.is_Mul:
        return _multiplied(node, node.args)
    base, exponent = node.as_base_exp()
    if base.is_Add and exponent.is_Integer and 1 < exponent <= 8:
        return _multiplied(node, [base] * int(exponent))
    whole, rest = sp.expand_mul(exponent).as_coeff_Add()
    if whole != 0 and rest != 0:
        return _multiplied(node, [base**whole, base**rest])
    return [Monomial(_ONE, node, _ONE)]


def _multiplied(whole: sp.Expr, factors: list[sp.Expr]) -> list[Monomial]:
    sums = [monomials(factor) for factor in factors]
    if reduce(lambda count, terms: count * len(terms), sums, 1) > MAX_TERMS:
        return [Monomial(_ONE, whole, _ONE)]
    return [Monomial(*map(sp.Mul, *terms)) for terms in itertools.product(*sums)]


def gathered(pairs: list[tuple[sp.Expr, sp.Expr]]) -> dict[sp.Expr, sp.Expr]:
    """The sum of the values that share each key."""
    values = defaultdict(list)
    for key, value in pairs:
        values[key].append(value)
    return {key: sp.Add(*terms) for key, terms in values.items()}


def with_two_bessel_orders(expression: sp.Expr) -> sp.Expr:
    """Rewrite Bessel functions of neighbouring orders by the highest two, so that they combine."""
    for call in sorted(expression.atoms(sp.besseli, sp.besselj), key=_order_offset):
        order, z = call.args
        kin = expression.atoms(type(call))
        steps = [other.order - order for other in kin if other.argument == z]
        if any(step.is_Integer and step >= 2 for step in steps):
            side = 1 if isinstance(call, sp.besseli) else -1
            higher = 2 * (order + 1) / z * call.func(order + 1, z) + side * call.func(order + 2, z)
            return with_two_bessel_orders(expression.xreplace({call: higher}))
    return expression


def _order_offset(call: sp.Expr) -> tuple[sp.Expr, str]:
    return call.order.as_coeff_Add()[0], str(call)
