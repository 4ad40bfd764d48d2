"""The tape: nodes that are numbered in order of creation, with equal nodes shared.

A constant is a long double, or an array of them with one entry for each integral of a batch.
Operations on constants are done at once. Each kink or jump goes through a `switch`, `floor` or
`abs` node, so that the curves on which they lie can be read off.
"""

from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

Node = int
# The degree of a node in the coordinates. OTHER is all that is no polynomial of degree 2 or less.
CONSTANT, AFFINE, QUADRATIC, OTHER = range(4)
LOGIC = {"and": np.logical_and, "or": np.logical_or}
SWITCHES: dict[str, Callable[[Any], Any]] = {
    ">": lambda value: value > 0,
    ">=": lambda value: value >= 0,
    "==": lambda value: value == 0,
}


class Untranslatable(Exception):
    """The formula holds something that a tape cannot."""


@dataclass(frozen=True)
class Callee:
    """A function on a tape. Its `sample` is any SymPy node that calls it.

    `keeps_precision` says that it computes in the precision of its arguments, whichever that is.
    """

    name: str
    floats: Callable[..., Any]
    sample: sp.Basic | None
    keeps_precision: bool

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Callee) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)


class Step(NamedTuple):
    """`detail` is a constant's value, a variable's name, a comparison or a Callee."""

    operation: str
    operands: tuple[Node, ...]
    detail: Any = None


def power(base: Any, exponent: Any) -> Any:
    """A power, by products and square roots where those serve, since they are far faster."""
    if (
        exponent.ndim
        or exponent.imag
        or not (twice := abs(2 * float(exponent.real))) < 33
        or 2 * exponent.real % 1
    ):
        return base**exponent
    whole, half = divmod(int(twice), 2)
    value: Any = np.sqrt(base) if half else None
    while whole:
        if whole % 2:
            value = base if value is None else value * base
        whole //= 2
        base = base * base if whole else base
    return 1 / value if exponent.real < 0 else value


def apply(step: Step, values: list[Any]) -> Any:
    """The value of an operation, from those of its operands."""
    operation = step.operation
    if operation == "add":
        return sum(values[1:], values[0])
    if operation == "mul":
        product = values[0]
        for factor in values[1:]:
            product = product * factor
        return product
    if operation == "pow":
        return power(*values)
    if operation == "call":
        if not step.detail.keeps_precision:
            values = [np.asarray(v, complex if np.iscomplexobj(v) else float) for v in values]
        return step.detail.floats(*values)
    if operation == "switch":
        return SWITCHES[step.detail](values[0])
    if operation in LOGIC:
        return LOGIC[operation](*values)
    return _PLAIN[operation](*values)


_PLAIN: dict[str, Callable[..., Any]] = {
    "where": np.where,
    "abs": np.abs,
    "floor": np.floor,
    "not": np.logical_not,
}


def _key_of(values: Any) -> bytes:
    """Bytes that tell arrays of long doubles apart, whose own padding is arbitrary."""
    high = values.astype(complex)
    return bytes(high.tobytes() + (values - high).astype(complex).tobytes())


class Tape:
    """The lists say of each node what it does and what is known about it.

    `is_stepwise` nodes are constant between the cuts; `has_kinks` ones depend on a switch.
    """

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self.degree: list[int] = []
        self.is_complex: list[bool] = []
        self.is_stepwise: list[bool] = []
        self.has_kinks: list[bool] = []
        self._known: dict[Hashable, Node] = {}
        self.zero, self.one = self.constant(0), self.constant(1)

    def constant(self, value: Any) -> Node:
        """A number, or an array with one for each integral."""
        if type(value) is int and (known := self._known.get((value, False))) is not None:
            return known
        value = np.asarray(value)
        is_complex = value.dtype.kind == "c"
        value = value.astype(np.clongdouble if is_complex else np.longdouble)[()]
        key = _key_of(value) if value.ndim else value
        step = Step("constant", (), value)
        return self._stored((key, is_complex), step, CONSTANT, is_complex, True, False)

    def variable(self, name: Hashable, degree: int = OTHER) -> Node:
        """An input. The coordinates have degree AFFINE."""
        step = Step("variable", (), name)
        return self._stored(step, step, degree, False, False, False)

    def value(self, node: Node) -> Any:
        """The value of a constant."""
        return self.steps[node].detail

    def is_constant(self, node: Node) -> bool:
        return self.degree[node] == CONSTANT

    def number(self, node: Node) -> Any:
        """The value of a constant that is the same in all integrals, and otherwise None."""
        value = self.steps[node].detail if self.degree[node] == CONSTANT else None
        return None if value is None or value.ndim else value

    def add(self, *terms: Node) -> Node:
        """A sum. Its polynomial terms are gathered in one node."""
        constant, varying = self._gathered("add", terms, self.zero)
        polynomial = [term for term in varying if self.degree[term] < OTHER]
        if polynomial and len(polynomial) < len(varying):
            others = (term for term in varying if self.degree[term] == OTHER)
            constant, varying = [], [self.add(*constant, *polynomial), *others]
        kept = [*constant, *sorted(varying)] or [self.zero]
        return kept[0] if len(kept) == 1 else self._made(Step("add", tuple(kept)))

    def mul(self, *factors: Node) -> Node:
        """A product. Where a factor is switched off, it is 0 even if the others are NaN."""
        constant, varying = self._gathered("mul", factors, self.one)
        if constant == [self.zero]:
            return self.zero
        kept = [*constant, *sorted(varying)] or [self.one]
        for place, factor in enumerate(kept if len(kept) > 1 else ()):
            operation, operands, _ = self.steps[factor]
            if operation == "where" and self.zero in operands[1:]:
                others = kept[:place] + kept[place + 1 :]
                return self.where(operands[0], *(self.mul(o, *others) for o in operands[1:]))
        return kept[0] if len(kept) == 1 else self._made(Step("mul", tuple(kept)))

    def minus(self, first: Node, second: Node) -> Node:
        return self.add(first, self.scaled(second, -1))

    def scaled(self, node: Node, factor: Any) -> Node:
        return self.mul(self.constant(factor), node)

    def pow(self, base: Node, exponent: Any) -> Node:
        """A power with a constant exponent, given as its value."""
        node = self.constant(exponent)
        if node in (self.zero, self.one):
            return base if node == self.one else self.one
        return self._made(Step("pow", (base, node)))

    def where(self, condition: Node, chosen: Node, otherwise: Node) -> Node:
        if chosen == otherwise or (known := self.number(condition)) is not None:
            return chosen if chosen == otherwise or known else otherwise
        return self._made(Step("where", (condition, chosen, otherwise)))

    def switch(self, level: Node, comparison: str = ">") -> Node:
        """Whether `level` compares so with zero."""
        return self.operation("switch", level, detail=comparison)

    def operation(self, name: str, *operands: Node, detail: Any = None) -> Node:
        """Any operation, by its name."""
        if name in ("add", "mul", "where"):
            return getattr(self, name)(*operands)  # type: ignore[no-any-return]
        if name in ("switch", "floor", "abs") and self.is_complex[operands[0]]:
            raise Untranslatable(f"{name} of a complex value")
        return self._made(Step(name, operands, detail))

    def needed(self, outputs: Iterable[Node], inputs: Collection[Node] = ()) -> list[Node]:
        """The nodes that must be evaluated, in order, to get from `inputs` to `outputs`."""
        found: set[Node] = set()
        waiting = list(outputs)
        while waiting:
            node = waiting.pop()
            if node not in found and node not in inputs:
                found.add(node)
                waiting += self.steps[node].operands
        return sorted(found)

    def frontier(self, outputs: Iterable[Node], stops: Callable[[Node], bool]) -> list[Node]:
        """The highest nodes, on the way down from `outputs`, that vary and satisfy `stops`."""
        seen: set[Node] = set()
        found, waiting = [], list(outputs)
        while waiting:
            node = waiting.pop()
            if node not in seen and self.degree[node]:
                seen.add(node)
                if stops(node):
                    found.append(node)
                else:
                    waiting += self.steps[node].operands
        return sorted(found)

    def _gathered(
        self, operation: str, operands: tuple[Node, ...], neutral: Node
    ) -> tuple[list[Node], list[Node]]:
        """The constants among the operands as at most one node, and the other operands."""
        constants = [node for node in operands if not self.degree[node] and node != neutral]
        if len(constants) > 1:
            constants = [self._made(Step(operation, tuple(constants)))]
        return [n for n in constants if n != neutral], [n for n in operands if self.degree[n]]

    def _made(self, step: Step) -> Node:
        if (known := self._known.get(step)) is not None:
            return known
        operation, operands, _ = step
        degrees = [self.degree[operand] for operand in operands]
        if not any(degrees):
            return self.constant(apply(step, [self.value(operand) for operand in operands]))
        degree = OTHER
        is_complex = any(self.is_complex[operand] for operand in operands)
        if not is_complex and operation in ("add", "mul"):
            degree = min(OTHER, max(degrees) if operation == "add" else sum(degrees))
        elif operation == "pow" and degrees[0] == AFFINE and self.number(operands[1]) == 2:
            degree = QUADRATIC
        is_step = operation in ("switch", "floor")
        is_stepwise = is_step or all(self.is_stepwise[operand] for operand in operands)
        has_kinks = is_step or operation in ("abs", "where")
        has_kinks = has_kinks or any(self.has_kinks[operand] for operand in operands)
        return self._stored(step, step, degree, is_complex, is_stepwise, has_kinks)

    def _stored(self, key: Hashable, step: Step, degree: int, *facts: bool) -> Node:
        if key not in self._known:
            self._known[key] = len(self.steps)
            self.steps.append(step)
            self.degree.append(degree)
            for known, fact in zip(
                (self.is_complex, self.is_stepwise, self.has_kinks), facts, strict=True
            ):
                known.append(fact)
        return self._known[key]
