"""One flat Piecewise, in order along the axis, for a formula whose cases have one parameter."""

import itertools

import sympy as sp

from polysym.evaluate.constants import between
from polysym.geometry.polar.ordering import inside
from polysym.geometry.polar.roots import real_roots

_FAR = sp.Integer(10) ** 100


def in_order(formula: sp.Expr) -> sp.Expr:
    """Drop the cases that cannot occur, and join neighbours. Other formulas stay as they are.

    The parameter may be measured in units of a positive one, such as the radius.
    """
    conditions = formula.atoms(sp.Rel)
    symbols = sorted(
        sp.Tuple(*conditions).free_symbols, key=lambda s: (bool(s.is_positive), s.name)
    )
    if len(symbols) not in (1, 2) or symbols[0].is_integer:
        return formula
    parameter, unit = symbols[0], sp.Mul(*symbols[1:])
    gaps = [
        _signed_part((c.lhs - c.rhs).xreplace({parameter: parameter * unit})) for c in conditions
    ]
    if not unit.is_positive or not all(
        gap.free_symbols <= {parameter} and gap.is_rational_function(parameter) for gap in gaps
    ):
        return formula
    low = sp.S.Zero if parameter.is_nonnegative else -_FAR
    roots = thresholds(gaps, parameter)
    cases: list[tuple[sp.Expr, sp.Expr]] = []
    for start, end in itertools.pairwise([low, *roots, _FAR]):
        at = dict.fromkeys(symbols[1:], sp.S.One) | {parameter: between(start, end)}
        value = formula.xreplace({condition: condition.xreplace(at) for condition in conditions})
        if cases and sp.expand(cases[-1][0] - value) == 0:
            cases.pop()
        cases.append((value, end))
    inner = ((value, parameter < end * unit) for value, end in cases[:-1])
    return sp.Piecewise(*inner, (value, True))


def thresholds(gaps: list[sp.Expr], parameter: sp.Symbol) -> list[sp.Expr]:
    """The values, in order, at which one of those gaps that are rational can change its sign."""
    low = sp.S.Zero if parameter.is_nonnegative else -_FAR
    rational = (gap for gap in gaps if gap.is_rational_function(parameter))
    return inside((t for gap in rational for t in real_roots(gap, parameter, low, _FAR)), low, _FAR)


def _signed_part(gap: sp.Expr) -> sp.Expr:
    return sp.Mul(*(f for f in sp.Mul.make_args(sp.factor(gap)) if not f.is_positive))
