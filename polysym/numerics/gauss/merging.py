"""Joining the nodes that several rules have in common."""

import numpy as np
from flint import arb

from polysym.core.precision import Array, ball_array

_SAME_NODE_BITS = 6  # nodes that differ only in this many last bits are one


def weight_sum(weights: Array) -> Array:
    """The sum over the first axis; floats that cancel to rounding noise give exactly zero."""
    total = weights.sum(axis=0)
    if weights.dtype == object or len(weights) == 1:
        return total
    return np.where(abs(total) <= 2 * np.finfo(float).eps * abs(weights).sum(axis=0), 0, total)


def merged_nodes(nodes: Array, weights: Array, bits: int) -> tuple[Array, Array]:
    """Distinct nodes in increasing order, with the weights, or rows, of equal ones added."""
    middles = [arb(0) if node.contains(0) else node.mid() for node in nodes]
    reach = 1 + arb(2) ** (_SAME_NODE_BITS - bits)
    groups: list[list[int]] = []
    for index in sorted(range(len(middles)), key=middles.__getitem__):
        if groups and middles[index] <= middles[groups[-1][0]] * reach:
            groups[-1].append(index)
        else:
            groups.append([index])
    sums = np.empty((len(groups), *weights.shape[1:]), weights.dtype)
    for place, group in enumerate(groups):
        sums[place] = weight_sum(weights[group])
    return ball_array([middles[group[0]] for group in groups]), sums
