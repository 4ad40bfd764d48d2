"""Evaluation of a tape on arrays, in float64 or in long doubles."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Node, Step, Tape, apply

Values = dict[Node, Any]


class Plan:
    """The steps that lead from some inputs to some outputs, in one real type."""

    def __init__(
        self, tape: Tape, outputs: Sequence[Node], inputs: Collection[Node], real: type
    ) -> None:
        self.tape, self.outputs, self.real = tape, list(outputs), real
        self.steps: list[tuple[Node, Step]] = []
        self._fixed: Values = {}
        self._swept: Values = {}
        for node in tape.needed(outputs, inputs):
            step = tape.steps[node]
            if step.operation == "constant":
                value = step.detail.astype(np.result_type(real, 1j if tape.is_complex[node] else 0))
                (self._swept if value.ndim else self._fixed)[node] = value
            else:
                self.steps.append((node, step))
        used = {operand for _, step in self.steps for operand in step.operands} | set(outputs)
        self.inputs = [node for node in inputs if node in used]

    def constants(self, owners: Array) -> Values:
        """The constants of the integrals with these indices, in the shape of the indices."""
        return self._fixed | {node: values[owners] for node, values in self._swept.items()}

    def run(
        self,
        owners: Array,
        inputs: Values,
        operation: Callable[[Step, list[Any]], Any] = apply,
    ) -> list[Any]:
        """The outputs. Another `operation` gives another arithmetic."""
        values = self.constants(owners) | inputs
        for node, step in self.steps:
            values[node] = operation(step, [values[operand] for operand in step.operands])
        return [values[node] for node in self.outputs]
