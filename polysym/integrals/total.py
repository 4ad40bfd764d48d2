"""An integral as an engine hands it over, and how far it is from a tolerance."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import sympy as sp

from polysym.core.precision import Ball, log2_size, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.evaluate.constants import literal_bits
from polysym.integrals.tolerance import Tolerance

# An integral is taken to be zero when it stays below its error with this many more bits.
_ZERO_BITS = 96
# A constant such as exp(-10^6) would otherwise send that search on for hours.
_MOST_LITERAL_BITS = 4096


class Ending(Enum):
    """Why an engine stopped."""

    TOLERANCE = auto()
    ROUNDING = auto()
    UNRESOLVED = auto()  # A callable is too noisy, or too singular, for any number of samples.
    LIMIT = auto()


@dataclass(frozen=True)
class Total:
    """For each component of f, a value and an error as exact balls.

    If `is_plain`, they are floats that have met the tolerance, which spares the cost of balls.
    `sizes` and `dynamic_range` describe the grid, where there was one.
    """

    values: list[Ball]
    errors: list[Ball]
    shape: tuple[int, ...]
    sizes: tuple[int, int]
    ending: Ending
    dynamic_range: int = 0
    is_plain: bool = False

    @property
    def bits(self) -> int:
        """A precision at which the values can be worked on without loss."""
        return 64 + max((value.bits() for value in self.values), default=0)


def lacking_bits(total: Total, tolerance: Tolerance) -> tuple[int, bool]:
    """By how much the non-zero components miss the tolerance, and whether others do."""
    lacking, has_zero = 0, False
    with working_bits(total.bits):
        for value, error in zip(total.values, total.errors, strict=True):
            allowed = tolerance.allowed(value, error)
            if error <= allowed:
                continue
            if abs(value) > error:
                missed = log2_size(error / allowed) if allowed > 0 else 64
                lacking = max(lacking, math.ceil(missed), 1)
            else:
                has_zero = True
    return lacking, has_zero


def depth_of_zero(problem: sp.Basic) -> int:
    """With how many more bits an integral must stay below its error to be taken for zero.

    A tiny number in a formula, as in x + 1e-60, can make a tiny integral.
    """
    constants = (node for node in problem.atoms(sp.exp, sp.Pow) if node.is_number)
    sizes = [abs(log2_size(accurate_value(constant, 8))) for constant in constants]
    longest = max([literal_bits(problem), *(int(min(size, _MOST_LITERAL_BITS)) for size in sizes)])
    return _ZERO_BITS + longest
