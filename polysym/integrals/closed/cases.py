"""One flat Piecewise, in order along the axis, for a formula whose cases have one parameter."""

import itertools

import sympy as sp

from polysym.symbolic.constants import between, inside
from polysym.symbolic.roots import real_roots

_FAR = sp.Integer(10) ** 100


def in_order(formula: sp.Expr) -> sp.Expr:
    """Drop the cases that cannot occur, and join neighbours. Other formulas stay as they are."""
    conditions = formula.atoms(sp.Rel)
    parameters = sp.Tuple(*conditions).free_symbols
    if len(parameters) != 1:
        return formula
    [parameter] = parameters
    gaps = [condition.lhs - condition.rhs for condition in conditions]
    if parameter.is_integer or not all(gap.is_rational_function(parameter) for gap in gaps):
        return formula
    low = sp.S.Zero if parameter.is_nonnegative else -_FAR
    roots = inside((t for gap in gaps for t in real_roots(gap, parameter, low, _FAR)), low, _FAR)
    cases: list[tuple[sp.Expr, sp.Expr]] = []
    for start, end in itertools.pairwise([low, *roots, _FAR]):
        at = {parameter: between(start, end)}
        value = formula.xreplace({condition: condition.xreplace(at) for condition in conditions})
        if cases and sp.expand(cases[-1][0] - value) == 0:
            cases.pop()
        cases.append((value, end))
    return sp.Piecewise(*((value, parameter < end) for value, end in cases[:-1]), (value, True))
