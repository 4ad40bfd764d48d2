"""SymPy's objects, built without its search for simplifications where the form shows there is none.

On every new sum or product SymPy asks whether it is zero, positive, finite or whole, which is most
of the cost of reading a formula. Each function here returns what SymPy would, or None if that is
not plain to see. At worst a simplification is missed; the value is the same.
"""

from collections.abc import Sequence
from functools import cmp_to_key
from itertools import combinations
from typing import Any

import sympy as sp

from polysym.evaluate.symbols import BALL_COORDINATES, phi, x, y, z

_IN_ORDER = cmp_to_key(sp.Basic.compare)
_SIGNED = (x, y, z, phi)
_INEQUALITIES = (sp.Lt, sp.Le, sp.Gt, sp.Ge)
_BESSELS = (sp.besselj, sp.besseli, sp.besselk, sp.bessely)
_WAVES = (sp.sin, sp.cos)
# These move a minus sign out of their argument, and know its special values and inverse functions.
_SYMMETRIC = (sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf)


def _is_algebraic(node: sp.Basic) -> bool:
    """Whether a formula holds only symbols, fractions, π, sums, products and rational powers."""
    if node.is_Atom:
        return node.is_Symbol or node.is_Rational or node is sp.pi
    if node.is_Pow:
        return node.exp.is_Rational and _is_algebraic(node.base)
    return (node.is_Add or node.is_Mul) and all(map(_is_algebraic, node.args))


def _varies(term: sp.Expr) -> bool:
    return not term.free_symbols.isdisjoint(BALL_COORDINATES)


def _is_signed(term: sp.Expr) -> bool:
    """Whether a factor of a term takes both signs."""
    return any(f in _SIGNED or isinstance(f, _WAVES) for f in sp.Mul.make_args(term))


def _hides_its_sign(value: sp.Expr) -> bool:
    """Whether a real formula has terms of both signs, or one that changes its sign."""
    terms = sp.Add.make_args(value)
    if value.is_number or value.has(sp.I, sp.Piecewise):
        return False
    signs = {term.as_coeff_Mul()[0].p > 0 for term in terms}
    return len(signs) > 1 or any(map(_is_signed, terms))


def power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr | None:
    """A rational power of a sum, a fractional one of an absolute value, or a power of those."""
    if not exponent.is_Rational or exponent in (0, 1) or base.is_number:
        return None
    if base.is_Pow and base.exp.is_Rational and exponent.q == 1:
        return power(base.base, base.exp * exponent)
    if base.is_Add or (isinstance(base, sp.Abs) and exponent.q > 1):
        return sp.Pow(base, exponent, evaluate=False)
    return None


def product(factors: Sequence[sp.Expr]) -> sp.Expr | None:
    """A fraction times powers of different things, none of them a constant."""
    coefficient, others, bases = sp.S.One, [], set()
    for factor in (part for whole in factors for part in sp.Mul.make_args(whole)):
        if factor.is_Rational:
            coefficient *= factor
            continue
        base = sp.E if isinstance(factor, sp.exp) else factor.base if factor.is_Pow else factor
        if base in bases or base.is_Mul or base.is_Pow or base.is_Rational or base is sp.I:
            return None
        bases.add(base)
        others.append(factor)
    if not coefficient or not others:
        return coefficient
    if coefficient is sp.S.One:
        return sp.Mul._from_args(sorted(others, key=_IN_ORDER), True)
    if len(others) == 1 and others[0].is_Add:  # SymPy multiplies these out
        terms = [product([coefficient, term]) for term in others[0].args]
        return None if None in terms else sp.Add(*terms)
    return sp.Mul._from_args([coefficient, *sorted(others, key=_IN_ORDER)], True)


def negative(value: sp.Expr) -> sp.Expr:
    """Minus `value`."""
    quick = product([sp.S.NegativeOne, value])
    return -value if quick is None else quick


def _difference(left: sp.Expr, right: sp.Expr) -> sp.Expr:
    return sp.Add(left, negative(right))


def applied(function: Any, arguments: Sequence[Any]) -> sp.Basic | None:
    """A function, a comparison or a choice between two cases."""
    if function in (*_INEQUALITIES, sp.Max, sp.Min):
        is_nested = function in (sp.Max, sp.Min) and any(a.has(sp.Max, sp.Min) for a in arguments)
        differences = (sp.Add(a, negative(b)) for a, b in combinations(arguments, 2))
        if is_nested or not all(map(_hides_its_sign, differences)):
            return None
        return function(*arguments, evaluate=False)
    if function is sp.Piecewise:
        return _two_cases(*arguments) if len(arguments) == 2 else None
    value = arguments[0] if function is sp.Heaviside else arguments[-1] if arguments else None
    if not isinstance(value, sp.Expr) or value.is_number:
        return None
    if function is sp.Abs and value.is_Add and _hides_its_sign(value):
        is_negated = value.could_extract_minus_sign()
        return sp.Abs(negative(value) if is_negated else value, evaluate=False)
    return function(*arguments, evaluate=False) if _stays(function, value, arguments) else None


def _stays(function: Any, value: sp.Expr, arguments: Sequence[Any]) -> bool:
    """Whether SymPy would leave a function of the variable `value` as it is."""
    if function in (sp.Heaviside, sp.sign):
        return value.is_Add and _hides_its_sign(value)
    if function is sp.exp:
        terms = sp.Add.make_args(value)
        return not value.has(sp.log) and all(_varies(t) or not t.has(sp.I) for t in terms)
    if function is sp.log and len(arguments) == 1:
        return (_is_algebraic(value) and not value.is_Mul) or isinstance(value, sp.Abs)
    if function is sp.floor:
        return _is_algebraic(value) and all(map(_varies, sp.Add.make_args(value)))
    if function in _BESSELS and arguments[0].is_Rational and arguments[0].p >= 0:
        return _is_algebraic(value) and not value.could_extract_minus_sign()
    if function in _SYMMETRIC and _is_algebraic(value):
        shifts = (t for t in sp.Add.make_args(value) if t.has(sp.pi) and not _varies(t))
        return not any(shifts) and not value.could_extract_minus_sign()
    return False


def _canonical(test: Any) -> Any:
    """Inequalities, or an and or an or of them, in the form that Piecewise gives them."""
    if isinstance(test, sp.And | sp.Or):
        parts = [_canonical(part) for part in test.args]
        if any(part is None for part in parts):
            return None
        return test if tuple(parts) == test.args else test.func(*parts)
    if not isinstance(test, _INEQUALITIES):
        return None
    test = test.canonical
    constant, rest = test.lhs.as_coeff_Add()
    factor, side = rest.as_coeff_Mul()
    if constant == 0 and factor == 1:
        return test
    relation = test.func if factor.p > 0 else test.reversed.func
    return _canonical(relation(side, (test.rhs - constant) / factor, evaluate=False))


def _two_cases(first: Any, second: Any) -> sp.Expr | None:
    (value, test), (otherwise, rest) = first, second
    if rest is not sp.true or value == otherwise or (test := _canonical(test)) is None:
        return None
    if any(part.has(sp.Piecewise) for part in (value, test, otherwise)):
        return None
    return sp.Piecewise((value, test), second, evaluate=False)


def built(kind: Any, *parts: Any) -> sp.Basic:
    """`kind(*parts)`, by a shortcut if there is one."""
    if kind is sp.Mul:
        quick = product(parts)
    else:
        quick = power(*parts) if kind is sp.Pow else applied(kind, parts)
    return kind(*parts) if quick is None else quick


def rebuilt(node: sp.Basic, parts: Sequence[Any]) -> sp.Basic:
    """`node` with other arguments."""
    return built(node.func, *parts)
