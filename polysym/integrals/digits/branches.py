"""The branch of a formula that is in force at a point, and the levels that keep it in force."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import sympy as sp

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.program import operands
from polysym.evaluate.singularities import resolved, singular_arguments, switch_arguments


@dataclass(frozen=True)
class Branch:
    """`formula` holds while each of `switches` keeps its sign. It is analytic off all `levels`."""

    formula: sp.Expr
    switches: frozenset[sp.Expr]
    levels: frozenset[sp.Expr]


def factors_of(level: sp.Expr) -> Iterator[sp.Expr]:
    """Real functions that between them have the zeros of `level`, without its powers."""
    if not level.free_symbols or isinstance(level, sp.exp):
        return
    if level.is_Mul:
        for factor in level.args:
            yield from factors_of(factor)
    elif level.is_Pow or isinstance(level, sp.Abs):
        yield from factors_of(level.args[0])
    elif level.has(sp.I):
        real, imaginary = real_and_imaginary(level)
        yield from (real**2 + imaginary**2, *factors_of(imaginary))
    else:
        yield level


def branch_at(formula: sp.Expr, point: dict[sp.Symbol, Ball]) -> Branch:
    """The branch at a point that lies on no level."""
    switches: set[sp.Expr] = set()
    levels: set[sp.Expr] = set()

    @cache
    def value_of(node: sp.Basic) -> Ball | None:
        return None if node.has(sp.I) else ball_value(node, point)

    @cache
    def in_force(node: sp.Basic) -> sp.Basic:
        try:
            return resolved(node, value_of)
        except (ValueError, OverflowError):  # a step has an argument that is not finite
            raise ConvergenceError("the integrand has no value at a point of a cell") from None

    @cache
    def visit(node: sp.Basic) -> None:
        if not node.free_symbols:
            return
        if isinstance(node, sp.Piecewise):
            for branch, condition in node.args:
                visit(condition)
                holds = value_of(condition)
                if holds is None or holds == 1:
                    visit(branch)
                if holds is not None and holds == 1:
                    return
        if node.is_Mul:
            gates = (factor for factor in node.args if in_force(factor) == 0)
            if (closed := next(gates, None)) is not None:
                return visit(closed)
        jumps = [*switch_arguments(node), *(node.args[:1] if isinstance(node, sp.atan2) else ())]
        for level in jumps:
            (levels if level.has(sp.I) else switches).update(factors_of(in_force(level)))
        for level in singular_arguments(node):
            levels.update(factors_of(in_force(level)))
        for operand in operands(node):
            visit(operand)

    visit(formula)
    return Branch(in_force(formula), frozenset(switches), frozenset(levels | switches))
