"""What can be read off a tape: the real part of a node, and where it is switched off."""

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Node, Tape, Untranslatable


def real_part(tape: Tape, node: Node, factor: complex | Array = 1) -> Node:
    """The real part of a constant factor times a sum of real nodes with complex coefficients."""
    operation, operands, _ = tape.steps[node]
    if tape.is_constant(node):
        return tape.constant(np.real(factor * tape.value(node)))
    if not tape.is_complex[node]:
        return tape.scaled(node, np.real(factor))
    if operation == "add":
        return tape.add(*(real_part(tape, term, factor) for term in operands))
    complex_factors = [o for o in operands if tape.is_complex[o] and not tape.is_constant(o)]
    if operation != "mul" or len(complex_factors) > 1:
        raise Untranslatable("the real part is not known")
    if tape.is_constant(operands[0]):
        factor, operands = factor * tape.value(operands[0]), operands[1:]
    last = complex_factors[0] if complex_factors else tape.one
    return tape.mul(real_part(tape, last, factor), *(o for o in operands if o != last))


def support(tape: Tape, root: Node) -> Node:
    """A stepwise node that is zero only where `root` is switched off."""
    known: dict[Node, Node] = {}

    def visit(node: Node) -> Node:
        if node not in known:
            known[node] = of_step(node)
        return known[node]

    def of_step(node: Node) -> Node:
        operation, operands, _ = tape.steps[node]
        if tape.is_constant(node):
            is_on = tape.value(node) != 0
            return tape.one if is_on.all() else tape.constant(is_on)
        if operation == "where":
            return tape.where(operands[0], *map(visit, operands[1:]))
        if operation == "mul":
            return tape.mul(*map(visit, operands))
        if operation == "add" and tape.has_kinks[node]:
            terms = list(map(visit, operands))
            return tape.one if tape.one in terms else tape.add(*terms)
        if operation == "abs" or (operation == "pow" and (tape.value(operands[1]).real > 0).all()):
            return visit(operands[0])
        return tape.one

    return visit(root)
