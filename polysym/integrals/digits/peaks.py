"""Peaks and fronts that may hide between the nodes of a rule, read off their arguments.

exp(u) can be as narrow as it likes while u is smooth. So u is sampled too: where it is highest
along a line of nodes, it must not jump from one node to the next.
"""

import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from polysym.core.precision import Array
from polysym.evaluate.singularities import concentrating_arguments, nodes

# With jumps up to this, some node sees exp(-5) of the peak, and the rules' difference shows it.
_LARGEST_JUMP = 5
# A peak this much lower than the rounding of the highest, as a logarithm, is of no concern.
_MARGIN = 30


class Argument(NamedTuple):
    """A formula that makes a front where it vanishes, and a peak at its top if it `is_exponent`."""

    formula: sp.Expr
    is_exponent: bool


def steep_arguments(formula: sp.Expr) -> list[Argument]:
    """The arguments of the functions in a formula that can make a narrow feature."""
    return [
        Argument(size, node.is_Pow or isinstance(node, sp.exp))
        for node in nodes(formula)
        for _, size in concentrating_arguments(node)
    ]


# For a peak's argument (None for a front) and an axis, the height that may be hidden.
Suspicions = dict[tuple[Hashable, int], float]


class Lookout:
    """Remembers how high each argument has been, which says how low a peak may be ignored."""

    def __init__(self) -> None:
        self._highest: dict[Hashable, float] = {None: 0.0}

    def suspicions(self, samples: list[tuple[Argument, Array]]) -> Suspicions:
        """What the arguments' values on a product rule may hide."""
        found: Suspicions = {}
        for key, heights in self._heights(samples):
            for axis in (0, 1):
                top = _hidden_top(np.moveaxis(heights, axis, 0))
                found[key, axis] = max(top, found.get((key, axis), top))
        return found

    def _heights(self, samples: list[tuple[Argument, Array]]) -> Iterator[tuple[Hashable, Array]]:
        for argument, values in samples:
            heights = np.clip(np.nan_to_num(values, nan=-np.inf), -1e300, 1e300)
            yield None, -np.abs(heights)
            if argument.is_exponent:
                self._highest[argument] = max(heights.max(), self._highest.get(argument, -math.inf))
                yield argument, heights

    def coarse_axes(self, suspicions: Suspicions, bits: int) -> set[int]:
        """The axes along which the nodes are too far apart."""
        depth = bits * math.log(2) + _MARGIN
        return {axis for (key, axis), top in suspicions.items() if top > self._highest[key] - depth}


def _hidden_top(heights: Array) -> float:
    padded = np.concatenate([heights[:1], heights, heights[-1:]])
    drops = np.array([heights - padded[:-2], heights - padded[2:]])
    jumps = drops.max(axis=0)
    is_suspect = (drops.min(axis=0) >= 0) & (jumps > _LARGEST_JUMP)
    return float((heights + jumps)[is_suspect].max(initial=-math.inf))
