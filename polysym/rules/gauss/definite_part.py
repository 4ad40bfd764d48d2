"""The Gauss rule of one definite part of a mode."""

import math
from dataclasses import dataclass

from flint import acb, arb

from polysym.core.precision import Array, Ball, working_bits
from polysym.numerics.gauss.recurrence import Recurrence


@dataclass(frozen=True, eq=False)
class DefinitePart:
    """`factor` (±1, or ±i in a complex weight) times a positive measure in ρ.

    The nodes, the weights and the recurrence are those of the positive measure. They are balls
    that are right to `bits`, and not enclosures.
    """

    factor: complex
    nodes: Array
    weights: Array
    recurrence: Recurrence
    bits: int

    @property
    def signed_weights(self) -> Array:
        """The weights λ of the mode itself."""
        with working_bits(self.bits + 16):
            return self.weights * (acb(self.factor) if self.factor.imag else arb(self.factor.real))

    @property
    def norm_squared(self) -> Ball:
        """The integral of the square of the monic orthogonal polynomial of degree N: 1/κ²."""
        with working_bits(self.bits + 16):
            return math.prod(self.recurrence.b)
