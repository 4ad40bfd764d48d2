"""The switches of a formula (Abs, steps, Max, conditions), and its branches between them."""

from collections.abc import Callable

import sympy as sp
from sympy.core.relational import Relational

from polysym.evaluate.singularities import SWITCHES, singular_arguments, switch_arguments


def inner_first(formula: sp.Basic) -> list[sp.Basic]:
    """The distinct operations of a formula, each after those in its arguments."""
    return list(dict.fromkeys(node for node in sp.postorder_traversal(formula) if node.args))


def singular_functions(formula: sp.Basic) -> list[sp.Expr]:
    """The functions at whose zeros a formula may be singular, the innermost first."""
    return [function for node in inner_first(formula) for function in singular_arguments(node)]


def next_switch(formula: sp.Basic) -> sp.Basic | None:
    """A switch with none inside it; those that can turn a part of the formula off come first."""
    if isinstance(formula, sp.Piecewise):
        return next_switch(formula.args[0].cond)
    for part in sorted(formula.args, key=lambda part: not part.has(sp.Heaviside, sp.Piecewise)):
        if part.has(*SWITCHES) or part.has(Relational):
            return next_switch(part)
    return formula if isinstance(formula, (*SWITCHES, Relational)) else None


def branch_of(switch: sp.Basic, sign: Callable[[sp.Expr], int]) -> sp.Basic:
    """What a switch other than floor or ceiling equals, given the signs of functions."""
    if isinstance(switch, sp.Max | sp.Min):
        side, best = 1 if isinstance(switch, sp.Max) else -1, switch.args[0]
        for option in switch.args[1:]:
            best = option if sign(option - best) == side else best
        return best
    (argument,) = switch_arguments(switch)
    side = sp.Integer(sign(argument))
    if isinstance(switch, Relational):
        return switch.func(side, 0)
    return side * argument if isinstance(switch, sp.Abs) else switch.func(side, *switch.args[1:])
