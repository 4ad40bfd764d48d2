"""A SymPy expression as a list of steps, to be run in any arithmetic.

No source code is generated. A shared subexpression is computed once, and on arrays that
broadcast it is computed at its own shape.
"""

from collections.abc import Callable, Sequence
from typing import Any

import sympy as sp

from polysym.core.errors import FormulaError

# Given a node, an arithmetic returns the function of its operands' values.
Arithmetic = Callable[[sp.Basic], Callable[..., Any]]


def is_reciprocal_gamma(node: sp.Basic) -> bool:
    """1/gamma(z) is one operation, as it is finite at the poles of gamma."""
    return node.is_Pow and isinstance(node.base, sp.gamma) and node.exp == -1


def operands(node: sp.Basic) -> tuple[sp.Basic, ...]:
    """The subexpressions whose values the operation of `node` receives."""
    if node.is_Atom or hasattr(node, "as_ball"):
        return ()
    if isinstance(node, sp.Piecewise):
        return tuple(part for branch in node.args for part in branch.args)
    if isinstance(node, sp.hyper):
        return (*node.args[0], *node.args[1], node.args[2])
    if is_reciprocal_gamma(node):
        return node.base.args
    if isinstance(node, sp.Pow) and node.exp.is_Rational:
        return (node.base,)
    return node.args


class Program:
    """Evaluates `expressions` at values of `variables`."""

    def __init__(self, expressions: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> None:
        self._slots: dict[sp.Basic, int] = {name: slot for slot, name in enumerate(variables)}
        self._steps: list[tuple[sp.Basic, tuple[int, ...]]] = []
        self._outputs = [self._slot(expression) for expression in expressions]
        self._bound: dict[Arithmetic, list[Callable[..., Any]]] = {}
        last_use = {slot: step for step, (_, inputs) in enumerate(self._steps) for slot in inputs}
        self._expiring = [
            {slot for slot in inputs if last_use[slot] == step and slot not in self._outputs}
            for step, (_, inputs) in enumerate(self._steps)
        ]

    def _slot(self, node: sp.Basic) -> int:
        if node not in self._slots:
            if isinstance(node, sp.Symbol):
                raise FormulaError(f"the parameter {node} has no value; substitute a number for it")
            inputs = tuple(self._slot(operand) for operand in operands(node))
            self._steps.append((node, inputs))
            self._slots[node] = len(self._slots)
        return self._slots[node]

    def run(self, arithmetic: Arithmetic, *arguments: Any) -> list[Any]:
        """The value of each expression; one that ignores an argument lacks its shape."""
        if arithmetic not in self._bound:
            self._bound[arithmetic] = [arithmetic(node) for node, _ in self._steps]
        values = list(arguments)
        steps = zip(self._bound[arithmetic], self._steps, self._expiring, strict=True)
        for operation, (_, inputs), expiring in steps:
            values.append(operation(*[values[slot] for slot in inputs]))
            for slot in expiring:
                values[slot] = None
        return [values[slot] for slot in self._outputs]
