"""The ways in which a function can behave at an edge, which choose the rule that is used there."""

from enum import IntEnum


class Kind(IntEnum):
    """How a function behaves at distance t from an edge, from the mildest to the hardest."""

    REGULAR = 0  # analytic up to the edge
    WHOLE = 1  # whole powers of t, perhaps negative
    ROOT = 2  # powers of the square root of t
    GENERAL = 3  # any powers and logarithms
