"""Where a formula can stop being analytic or real, read off its tree and the functions' records."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from polysym.core.errors import FormulaError
from polysym.evaluate.functions import record_of
from polysym.evaluate.program import is_reciprocal_gamma, operands
from polysym.evaluate.symbols import phi

# The switches that `branches`, `resolved` and `with_sign` can take apart.
SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min, sp.Piecewise, sp.floor, sp.ceiling)
_HIGH_POWER = 100
_MAX_BRANCHES = 256


def nodes(expression: sp.Basic) -> Iterator[sp.Basic]:
    """Each distinct subexpression that is not a constant, in a fixed order."""
    distinct = dict.fromkeys(sp.preorder_traversal(expression))
    return (node for node in distinct if node.args and node.free_symbols)


def switch_arguments(node: sp.Basic) -> list[sp.Expr]:
    """Functions whose signs choose the branch of `node`."""
    record = record_of(node)
    return record.switches(*node.args) if record else []


def singular_arguments(node: sp.Basic) -> list[sp.Expr]:
    """Functions at whose zeros `node` has a pole or a branch point."""
    if node.is_Pow:
        return [] if node.exp.is_Integer and node.exp >= 0 else [node.base]
    if (record := record_of(node)) is None:
        return []
    z, interval = node.args[-1], record.interval_of(node)
    ends = (interval.low, interval.high) if interval else ()
    found = [*(z - end for end in ends if end.is_finite), *record.poles(*node.args)]
    return [function for function in dict.fromkeys(found) if function.free_symbols]


def real_margins(node: sp.Basic) -> list[sp.Expr] | None:
    """Formulas such that `node` is real where none is negative, its operands being real.

    None means that no such condition is known.
    """
    if node.is_Pow:
        return [] if node.exp.is_integer or is_reciprocal_gamma(node) else [node.base]
    if node.is_Add or node.is_Mul or isinstance(node, sp.Piecewise):
        return []
    if (record := record_of(node)) is None:
        return None
    if record.is_real:
        return []
    interval = record.interval_of(node)
    return None if interval is None else interval.margins(operands(node)[-1])


def concentrating_arguments(node: sp.Basic) -> list[tuple[sp.Expr, sp.Expr]]:
    """Pairs of a function that places a peak of `node`, and one whose range says how narrow."""
    if (record := record_of(node)) and record.concentrates:
        return [(node.args[0], node.args[0])]
    if node.is_Pow and node.exp.free_symbols:
        return [(node.exp, node.exp * sp.log(node.base))]
    if node.is_Pow and abs(node.exp) > _HIGH_POWER:
        return [(node.base, node.exp * sp.log(node.base))]
    return []


def makes_feature(node: sp.Basic) -> bool:
    """Whether a node itself can make a cut, a singularity or a narrow peak."""
    finders = switch_arguments, singular_arguments, concentrating_arguments
    is_listed = node == phi or isinstance(node, sp.Piecewise | sp.arg)
    return is_listed or any(find(node) for find in finders)


def is_featureless(formula: sp.Expr) -> bool:
    """Whether a formula is analytic in x, y and r everywhere, and shows no narrow peak."""
    return not formula.has(phi) and not any(map(makes_feature, nodes(formula)))


def branches(expression: sp.Expr) -> list[sp.Expr]:
    """Every formula free of switches that `expression` may equal somewhere."""
    if not expression.has(*SWITCHES):
        return [expression]
    if isinstance(expression, (sp.floor, sp.ceiling)):
        raise FormulaError("floor or ceiling inside another switch or singularity is not supported")
    if isinstance(expression, sp.sign):
        return [sp.S.One, sp.S.NegativeOne]
    if isinstance(expression, sp.Heaviside):
        return [sp.S.One, sp.S.Zero]
    if isinstance(expression, sp.Abs):
        return [side * inner for inner in branches(expression.args[0]) for side in (1, -1)]
    if isinstance(expression, (sp.Max, sp.Min, sp.Piecewise)):
        piecewise = isinstance(expression, sp.Piecewise)
        options = [pair.expr for pair in expression.args] if piecewise else expression.args
        return [branch for option in options for branch in branches(option)]
    choices = itertools.product(*map(branches, expression.args))
    chosen = list(itertools.islice(choices, _MAX_BRANCHES + 1))
    if len(chosen) > _MAX_BRANCHES:
        raise FormulaError(f"nested switches give more than {_MAX_BRANCHES} cases")
    return list(dict.fromkeys(expression.func(*arguments) for arguments in chosen))


def resolved(expression: sp.Expr, value_of: Callable[[sp.Expr], Any]) -> sp.Expr:
    """The branch of `expression` in force at a point.

    `value_of` gives a formula's ball there, or None if parameters leave it open.
    """

    def holds(condition: sp.Basic) -> bool | None:
        value = value_of(condition)
        return None if value is None else value == 1

    def visit(node: sp.Basic) -> sp.Basic:
        if not node.has(*SWITCHES):
            return node
        if isinstance(node, sp.Piecewise):
            for branch, condition in node.args:
                verdict = holds(condition)
                if verdict is not False:
                    return visit(branch) if verdict else node
            return sp.nan
        if isinstance(node, (sp.Max, sp.Min)):
            # Options that agree to many digits are told apart by their difference.
            best, side = node.args[0], 1 if isinstance(node, sp.Max) else -1
            for option in node.args[1:]:
                if (lead := value_of(option - best)) is None:
                    return node
                best = option if side * lead > 0 else best
            return visit(best)
        if isinstance(node, SWITCHES):
            value = value_of(node.args[0])
            if value is None:
                return node
            if isinstance(node, sp.Abs):
                return visit(node.args[0]) * (-1 if value < 0 else 1)
            return sp.Rational(round(2 * float(value_of(node))), 2)
        parts = [visit(part) for part in node.args]
        return sp.S.Zero if node.is_Mul and 0 in parts else node.func(*parts)

    return visit(expression)


def with_sign(expression: sp.Expr, argument: sp.Expr, sign: int) -> sp.Expr:
    """The formula where one argument of its switches has a given sign."""

    def known(function: sp.Expr) -> int:
        return sign if function == argument else -sign if sp.expand(function + argument) == 0 else 0

    def visit(node: sp.Basic) -> sp.Basic:
        if not node.args:
            return node
        if isinstance(node, (sp.Abs, sp.sign, sp.Heaviside)) and (side := known(node.args[0])):
            return side * node.args[0] if isinstance(node, sp.Abs) else node.func(side)
        if isinstance(node, Relational) and (side := known(node.lhs - node.rhs)):
            return node.func(side, 0)
        if isinstance(node, (sp.Max, sp.Min)):
            losing = -1 if isinstance(node, sp.Max) else 1
            kept = [a for a in node.args if all(known(a - b) != losing for b in node.args)]
            return node.func(*map(visit, kept))
        parts = [visit(part) for part in node.args]
        return node if tuple(parts) == node.args else node.func(*parts)

    return visit(expression)
