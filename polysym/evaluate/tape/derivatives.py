"""Derivatives of nodes that have no switches, as further nodes of the same tape."""

from collections.abc import Mapping

import sympy as sp

from polysym.core.errors import FormulaError
from polysym.evaluate.tape.callees import COS, SIN
from polysym.evaluate.tape.graph import Node, Tape, Untranslatable
from polysym.evaluate.tape.translation import Translator


def derivative(tape: Tape, node: Node, seeds: Mapping[Node, Node]) -> Node:
    """The derivative of `node`, given those of some nodes below it. Other variables are fixed."""
    found = dict(seeds)
    for current in tape.needed([node], seeds):
        operands = tape.steps[current].operands
        found[current] = tape.add(
            *(
                tape.mul(found[operand], _partial(tape, current, place))
                for place, operand in enumerate(operands)
                if found[operand] != tape.zero
            )
        )
    return found[node]


def _partial(tape: Tape, node: Node, place: int) -> Node:
    """The derivative of a node by one of its operands."""
    operation, operands, callee = tape.steps[node]
    if operation == "add":
        return tape.one
    if operation == "mul":
        return tape.mul(*operands[:place], *operands[place + 1 :])
    if operation == "pow":
        return tape.mul(operands[1], tape.pow(operands[0], tape.value(operands[1]) - 1))
    if operation != "call":
        raise Untranslatable(f"{operation} has no derivative")
    if callee.name in ("exp", "log"):
        return node if callee.name == "exp" else tape.pow(operands[0], -1)
    if callee.name in ("sin", "cos"):
        other = tape.operation("call", *operands, detail=COS if callee == SIN else SIN)
        return other if callee == SIN else tape.scaled(other, -1)
    if callee.name == "atan":
        return tape.pow(tape.add(tape.one, tape.pow(operands[0], 2)), -1)
    if callee.sample is None or len(callee.sample.args) != len(operands):
        raise Untranslatable(f"no derivative of {callee.name} is known")
    # An order stays a number, since it decides where the function is singular.
    names = [a if a.is_number else sp.Dummy(real=True) for a in callee.sample.args]
    names = [
        name if name.is_Dummy or tape.number(operand) == float(name) else sp.Dummy(real=True)
        for name, operand in zip(names, operands, strict=True)
    ]
    try:
        formula = callee.sample.func(*names).fdiff(place + 1)
        return Translator(tape, dict(zip(names, operands, strict=True)))(formula)
    except (FormulaError, sp.core.function.ArgumentIndexError) as error:
        raise Untranslatable(f"no derivative of {callee.name} is known") from error
