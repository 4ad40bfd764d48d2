"""Proofs of a sign from the way a formula is built. It may hold parameters, and the index k.

Each part of the formula is taken to be real on the interval, as a weight's validity shows.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache

import sympy as sp

from polysym.evaluate.constants import constant_sign
from polysym.evaluate.functions import classes_where
from polysym.evaluate.symbols import r
from polysym.weights.signs.certificates import proved_sign
from polysym.weights.signs.monomials import gathered, monomials, with_two_bessel_orders

_ONE = sp.S.One
_NEVER_NEGATIVE = classes_where(lambda function: function.sign == "nonnegative")
_SIGN_OF_ARGUMENT = classes_where(lambda function: function.sign == "of its argument")
# The first zero of J_nu, less nu, is 2.4048... at nu = 0 and grows with nu.
_BESSEL_MARGIN = sp.Rational(12, 5)


@lru_cache(maxsize=2**14)
def sign_carrier(function: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    """A c without r such that the formula is c times something >= 0 for low < r < high.

    c is +1, -1 or 0 where the symbols' assumptions decide it. None means no proof was found.
    """
    if function.has(sp.I):  # Its parts have no order, which all the arguments here rely on.
        return None
    if not function.has(r):
        return _constant_carrier(function)
    carrier = _by_structure(function, low, high)
    if carrier is None and function.free_symbols == {r}:
        sign = proved_sign(function, low, high)
        return None if sign is None else sp.Integer(sign)
    return carrier


def common_carrier(carriers: Iterable[sp.Expr | None]) -> sp.Expr | None:
    """The carrier of a sum, or of several pieces: that on which all non-zero ones agree."""
    common = sp.S.Zero
    for carrier in carriers:
        if carrier is None or (common != 0 and carrier not in (0, common)):
            return None
        common = common if carrier == 0 else carrier
    return common


def _is_never_negative(node: sp.Expr) -> bool:
    if isinstance(node, sp.Heaviside):
        return bool(node.args[1].is_nonnegative)
    return isinstance(node, _NEVER_NEGATIVE)


def _constant_carrier(constant: sp.Expr) -> sp.Expr:
    if constant.is_number:
        return sp.Integer(constant_sign(constant)) or constant
    # SymPy is not asked about functions: it takes gamma(5/4 - 2m) for negative, even at m = 0.
    is_algebraic = not any(call.free_symbols for call in constant.atoms(sp.Function))
    if is_algebraic and (constant.is_nonnegative or constant.is_nonpositive):
        return _ONE if constant.is_nonnegative else -_ONE
    if _is_never_negative(constant):
        return _ONE
    if isinstance(constant, (sp.gamma, sp.factorial, sp.rf)):
        return _ONE if all(_constant_carrier(part) == 1 for part in constant.args) else constant
    if constant.is_Mul:
        return _product(map(_constant_carrier, constant.args))
    if constant.is_Pow and constant.exp.is_number:
        return _constant_carrier(constant.base) if constant.exp.is_odd else _ONE
    if constant.is_Pow and _constant_carrier(constant.base) == 1:
        return _ONE
    if constant.is_Add and constant.is_rational_function():
        factored = sp.factor(constant)
        return factored if factored.is_Add else _constant_carrier(factored)
    if constant.is_Add:
        common = common_carrier(map(_constant_carrier, constant.args))
        return constant if common is None else common
    return constant


def _product(carriers: Iterable[sp.Expr]) -> sp.Expr:
    """The product, without the squares that arise in it."""
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(sp.Mul(*carriers)))
    return sp.Mul(*(base ** (power % 2 if power.is_Integer else power) for base, power in powers))


def _by_structure(node: sp.Expr, low: sp.Expr, high: sp.Expr) -> sp.Expr | None:
    def carrier(part: sp.Expr) -> sp.Expr | None:
        return sign_carrier(part, low, high)

    def all_nonnegative(*parts: sp.Expr) -> sp.Expr | None:
        return _ONE if all(carrier(part) in (0, 1) for part in parts) else None

    if node == r or _is_never_negative(node):
        return _ONE
    if node.is_Mul:
        factors = [carrier(factor) for factor in node.args]
        return None if None in factors else _product(factors)
    if node.is_Add:
        options = (common_carrier(map(carrier, terms)) for terms in _regroupings(node))
        return next((option for option in options if option is not None), None)
    if node.is_Pow:
        if node.exp.is_even or (node.exp.is_number and node.exp.is_integer is False):
            return _ONE
        if not node.exp.is_integer:
            return all_nonnegative(node.base)
        base = carrier(node.base)
        return None if base is None else base if node.exp.is_odd else base**node.exp
    if type(node) in _SIGN_OF_ARGUMENT:
        return carrier(node.args[0])
    if isinstance(node, sp.log):
        return carrier(node.args[0] - 1)
    if isinstance(node, sp.Max) and any(map(all_nonnegative, node.args)):
        return _ONE
    if isinstance(node, sp.Piecewise):
        cases = [(carrier(value), condition) for value, condition in node.args]
        if any(condition.has(r) for _, condition in cases):
            return common_carrier(value for value, _ in cases)
        return None if any(value is None for value, _ in cases) else sp.Piecewise(*cases)
    if isinstance(node, (sp.sin, sp.cos)):
        angle = node.args[0] + (sp.pi / 2 if isinstance(node, sp.cos) else 0)
        return all_nonnegative(angle, sp.pi - angle)
    if isinstance(node, (sp.besseli, sp.besselj)):
        order, z = node.args
        side = carrier(z)
        if side is None or not order.is_nonnegative or not (side == 1 or order.is_integer):
            return None
        if isinstance(node, sp.besseli):
            return side**order
        return side**order if all_nonnegative((order + _BESSEL_MARGIN) ** 2 - z**2) else None
    if isinstance(node, (sp.gamma, sp.besselk)):
        return all_nonnegative(node.args[-1])
    if isinstance(node, sp.hyper) and (len(node.ap), len(node.bq)) == (2, 1):
        # The series has positive terms, as it stands or after Euler's transformation.
        (a, b), (c,), z = node.ap, node.bq, node.argument
        positive = all_nonnegative(a, b, c) or all_nonnegative(c - a, c - b, c)
        return positive and all_nonnegative(z, 1 - z)
    return None


def _regroupings(total: sp.Expr) -> Iterator[Iterable[sp.Expr]]:
    """Ways to write a sum as terms that might share a sign."""
    yield total.args
    reduced = with_two_bessel_orders(total)
    if total.free_symbols == {r}:
        tidy = sp.factor_terms(sp.expand_mul(reduced) if reduced != total else total)
        if tidy != total:
            yield (tidy,) if tidy.is_Mul and tidy.args[0] != -1 else sp.Add.make_args(reduced)
        return
    terms = monomials(reduced)
    if any(term.mixed.is_Add or term.mixed == total for term in terms):
        return
    by_radial = gathered([(term.mixed * term.radial, term.constant) for term in terms])
    yield (sp.Mul(*pair, evaluate=False) for pair in by_radial.items())
    # Over a common denominator, each product of symbols has a factor in r alone.
    fractions = [sp.fraction(sp.together(term.constant)) for term in terms]
    denominator = sp.Mul(*{bottom for _, bottom in fractions})
    pairs = []
    for term, (top, bottom) in zip(terms, fractions, strict=True):
        for part in sp.Add.make_args(sp.expand(top * (denominator / bottom))):
            number, symbolic = part.as_independent(*part.free_symbols or {r}, as_Add=False)
            pairs.append((symbolic * term.mixed, number * term.radial))
    yield (sp.Mul(1 / denominator, *pair, evaluate=False) for pair in gathered(pairs).items())
