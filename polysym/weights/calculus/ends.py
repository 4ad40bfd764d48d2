"""The value of an antiderivative at an end of its interval, where parts of it may be infinite."""

import sympy as sp

from polysym.evaluate.symbols import r
from polysym.geometry.polar.identities import proved_zero
from polysym.geometry.polar.ordering import recognised
from polysym.weights.algebra.sympy_heuristics import attempt
from polysym.weights.calculus.hypergeometric_names import named_hyper
from polysym.weights.calculus.limits import LIMIT_SECONDS, MAX_ZERO_ORDER

# Stands for the logarithm of the distance from the end. It cancels if the integral converges.
LOG_OF_ZERO = sp.Dummy("log_of_zero", negative=True)


def value_at(antiderivative: sp.Expr, end: sp.Expr, side: int) -> sp.Expr:
    """The limit as r tends to `end` from above (side 1) or from below (side -1)."""

    def visit(node: sp.Basic) -> sp.Basic:
        if not node.has(r) or node == r:
            return end if node == r else node
        if node.is_Add or node.is_Mul:
            return node.func(*map(visit, node.args))
        if isinstance(node, sp.hyper):
            return named_hyper(node.ap, node.bq, _settled(visit(node.argument)))
        parts = [_settled(visit(part)) for part in node.args]
        if isinstance(node, sp.log) and parts[0] == 0:
            return _logarithm(node.args[0], end, side)
        if node.is_Pow and parts[0] == 0 and not parts[1].is_number:
            return sp.S.Zero  # at the values of the parameters for which the integral converges
        if isinstance(node, sp.lowergamma) and parts[1] == 0:
            return sp.S.Zero
        return node.func(*parts)

    def limit(term: sp.Expr) -> sp.Expr:
        value = visit(term)
        return value if is_finite(value) else _limit(term, end, side)

    value = sp.Add(*map(limit, sp.Add.make_args(antiderivative)))
    return value if is_finite(value) else _limit(antiderivative, end, side)


def is_finite(value: sp.Expr) -> bool:
    """Whether a formula is free of infinities and of unfinished work."""
    return not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.Limit, sp.Integral, sp.AccumBounds)


def _limit(expression: sp.Expr, end: sp.Expr, side: int) -> sp.Expr:
    direction = "+" if side > 0 else "-"
    return attempt(LIMIT_SECONDS, lambda: sp.limit(expression, r, end, direction), sp.nan)


def _settled(argument: sp.Expr) -> sp.Expr:
    """An argument in a form in which SymPy sees that it is 0, 1 or another special value."""
    if argument.is_Atom or not is_finite(argument):
        return argument
    if not argument.is_number:
        return min(argument, sp.factor(argument), key=sp.count_ops)
    if proved_zero(argument):
        return sp.S.Zero
    return recognised(sp.expand(argument)) if argument.is_real else argument


def _logarithm(argument: sp.Expr, end: sp.Expr, side: int) -> sp.Expr:
    derivative = argument
    for order in range(1, MAX_ZERO_ORDER):
        derivative = side * derivative.diff(r) / order
        if isinstance(argument, sp.Abs):
            return _logarithm(argument.args[0], end, side).replace(sp.log, _log_size)
        if (leading := _settled(derivative.xreplace({r: end}))) != 0:
            return order * LOG_OF_ZERO + sp.log(leading)
    return sp.nan


def _log_size(argument: sp.Expr) -> sp.Expr:
    return sp.log(sp.Abs(argument))
