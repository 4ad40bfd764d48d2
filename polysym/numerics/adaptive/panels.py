"""The pieces of an interval, each with a change of variable and a Gauss–Legendre rule.

A panel is sampled at its Gauss nodes and at two *probes*, one just inside each end. The probes see
a jump that lies beyond the last node, which is the blind spot of every open rule.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from polysym.core.precision import Array, to_floats
from polysym.numerics.gauss.legendre import legendre_rule

EPS = float(np.finfo(float).eps)

# The changes of variable from 0 < s < 1. Under ROOT the distance from the near end is like s², so
# that its half powers are smooth. Under LOG the distance from the anchor is like exp(s), so that
# all its powers are. TAIL is LOG, and also stands for the rest of the way to the anchor.
LINEAR, ROOT, LOG, TAIL = range(4)
WINDOW = 4  # The order of the differences that show where a function is rough.
SHELLS = 8  # The parts of a TAIL, in geometric progression, from which its rest is extrapolated.
# A probe keeps this many roundings away from a plain end, and from one that may be singular.
PLAIN_INSET, SINGULAR_INSET = 8, 256


@dataclass(frozen=True)
class Intervals:
    """For each line its ends, and the length of its first panels, which sets what can be missed.

    A point v of a line is rounded by about EPS·(offset + |v|) before the function sees it.
    If the lines are rays, `is_radial` adds the Jacobian v.
    """

    low: Array
    high: Array
    longest: Array
    offsets: Array
    is_radial: bool = False


class Panels(NamedTuple):
    """Many panels, as the rows of one table. `near` may lie on either side of `far`."""

    line: Array
    kind: Array
    near: Array
    far: Array
    anchor: Array
    near_blur: Array  # How far the break at this end may be from it.
    far_blur: Array
    charge: Array  # The error that comes from the blur.
    before: Array  # The error of the panel of which this is a plain half, or infinity.


class PanelRule(NamedTuple):
    """A Gauss–Legendre rule on [0, 1], with matrices that act on its samples from the right."""

    nodes: Array
    weights: Array
    barycentric: Array
    coefficients: Array  # To Legendre coefficients.
    ends: Array  # To the values of the interpolant at 0 and 1.
    differences: Array  # With those two values added, to divided differences.
    noise_gains: Array  # How much each of those magnifies noise.
    shells: Array  # To the integrals over equal parts, from 1 down to 0.
    tail_ratio: float  # The ratio of the distances of a TAIL's ends from its anchor.


@cache
def panel_rule(count: int) -> PanelRule:
    """The rule with an even `count` of nodes, which keeps them off the middle."""
    nodes, weights = map(to_floats, legendre_rule(count, 80))
    order = np.argsort(nodes)
    nodes, weights = nodes[order], weights[order]
    coefficients = np.linalg.inv(legendre.legvander(2 * nodes - 1, count - 1)).T
    places = np.concatenate([[0], nodes, [1]])
    differences = np.zeros((count + 2, count + 2 - WINDOW))
    for start, column in enumerate(differences.T):
        window = places[start : start + WINDOW + 1]
        factors = 1 / (window[:, None] - window + np.eye(WINDOW + 1)).prod(axis=1)
        column[start : start + WINDOW + 1] = factors
    primitives = legendre.legval(np.linspace(1, -1, SHELLS + 1), legendre.legint(np.eye(count)))
    return PanelRule(
        nodes,
        weights,
        (-1) ** np.arange(count) * np.sqrt(nodes * (1 - nodes) * weights),
        coefficients,
        coefficients @ legendre.legvander([-1, 1], count - 1).T,
        differences,
        abs(differences).sum(axis=0),
        coefficients @ -np.diff(primitives) / 2,
        2.0 ** (count / 2),
    )


def placed(panels: Panels, rule: PanelRule, intervals: Intervals) -> tuple[Array, Array, Array]:
    """For the near probe, the nodes and the far probe: s, the point v, and the Jacobian."""
    s, points, jacobians = _mapped(panels, rule, intervals.offsets[panels.line.astype(int)])
    return s, points, jacobians * points if intervals.is_radial else jacobians


def _mapped(panels: Panels, rule: PanelRule, offsets: Array) -> tuple[Array, Array, Array]:
    _, kind, near, far, anchor, near_blur, far_blur, *_ = panels
    step = far - near
    length, first = abs(step), rule.nodes[0] / 2
    s = np.empty((len(kind), len(rule.nodes) + 2))
    s[:, 1:-1] = rule.nodes
    near_inset = np.maximum(near_blur, PLAIN_INSET * EPS * (offsets + abs(near)))
    far_inset = np.maximum(far_blur, PLAIN_INSET * EPS * (offsets + abs(far)))
    s[:, 0] = np.minimum(near_inset / length, first)
    s[:, -1] = 1 - np.minimum(far_inset / length, first)
    points = near[:, None] + step[:, None] * s
    jacobians = np.repeat(length[:, None], s.shape[1], axis=1)
    if not kind.any():
        return s, points, jacobians
    deepest = np.maximum(16 * near_blur, closest_approach(panels, offsets))
    if len(rows := np.flatnonzero(kind == ROOT)):
        s[rows, 0] = np.minimum(np.sqrt(deepest[rows] / length[rows]), first)
        points[rows] = near[rows, None] + step[rows, None] * s[rows] ** 2
        jacobians[rows] *= 2 * s[rows]
    if len(rows := np.flatnonzero(kind >= LOG)):
        start = near[rows] - anchor[rows]
        growth = np.log((far[rows] - anchor[rows]) / start)
        depth = np.minimum(np.log(deepest[rows] / abs(start)) / growth, 0)
        s[rows, 0] = np.where(kind[rows] == TAIL, depth, 0)
        distances = start[:, None] * np.exp(growth[:, None] * s[rows])
        points[rows] = anchor[rows, None] + distances
        jacobians[rows] = abs(distances) * growth[:, None]
    return s, points, jacobians


def closest_approach(panels: Panels, offsets: Array) -> Array:
    """The least distance from the anchor at which rounding leaves a sample some meaning."""
    return SINGULAR_INSET * EPS * (offsets + abs(panels.anchor))
