"""The common zeros of two functions on the domain, by subdivision into boxes and Newton's method.

Boxes are dropped, or known to hold at most one zero, by Krawczyk's test (A. Neumaier, Interval
Methods for Systems of Equations, 1990, chapter 5).
"""

from typing import Any, NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.derivatives import derivative
from polysym.evaluate.tape.graph import Node
from polysym.evaluate.tape.intervals import Interval, apply_to_intervals, as_interval, size
from polysym.geometry.cells.limits import (
    BOX_SPLIT,
    FIRST_BOXES,
    MOST_BOXES,
    NEWTON_STEPS,
    POLE_REACH,
    SMALLEST_BOX,
)
from polysym.geometry.cells.paths import full_angle
from polysym.geometry.cells.scene import Scene

# Zeros closer than this, in units of the radius, are one. The second is for multiple zeros, which
# rounding scatters.
_SAME, _SAME_IF_MULTIPLE = 1e-13, 1e-6
# Curves that meet at a smaller angle than this count as running together.
_LEAST_ANGLE = 1e-7


class Points(NamedTuple):
    """Each belongs to one `search`. At a point that `is_multiple`, the two curves touch."""

    search: Array
    u: Array
    v: Array
    is_multiple: Array


def gradient(scene: Scene, node: Node) -> list[Node]:
    """The derivatives by u and by v."""
    tape, u, v = scene.tape, scene.u, scene.v
    inverse = tape.pow(scene.square, -1)
    turns = tape.mul(tape.constant(-1), v, inverse), tape.mul(u, inverse)
    return [
        derivative(tape, node, {offset: tape.one, scene.angle: turn})
        for offset, turn in zip((u, v), turns, strict=True)
    ]


def box_inputs(scene: Scene, u: Array, v: Array, half: Array) -> dict[Node, Any]:
    """The ranges of the coordinates on squares that each lie within one quadrant."""
    inputs: dict[Node, Interval] = {scene.u: (u - half, u + half), scene.v: (v - half, v + half)}
    if scene.uses_angle:
        (near_u, far_u), (near_v, far_v) = size(inputs[scene.u]), size(inputs[scene.v])
        start = np.where(u < 0, np.pi, np.where(v < 0, 2 * np.pi, 0))
        turn = np.where((u < 0) == (v < 0), 1, -1)
        ends = start + turn * np.arctan2(near_v, far_u), start + turn * np.arctan2(far_v, near_u)
        inputs[scene.angle] = np.minimum(*ends), np.maximum(*ends)
    return inputs


def point_inputs(scene: Scene, u: Array, v: Array) -> dict[Node, Any]:
    angle = {scene.angle: full_angle(u, v)} if scene.uses_angle else {}
    return {scene.u: u, scene.v: v, **angle}


class _System:
    """Two functions, for searches that each have an owner and values of further variables."""

    def __init__(
        self, scene: Scene, pair: list[Node], owner: Array, given: dict[Node, Array]
    ) -> None:
        self.scene, self.owner, self.given = scene, owner, given
        known = [scene.u, scene.v, scene.angle, *given]
        slopes = [slope for node in pair for slope in gradient(scene, node)]
        self.plan = scene.plan([*pair, *slopes], known)

    def at(self, search: Array, u: Array, v: Array) -> list[Array]:
        given = {node: values[search] for node, values in self.given.items()}
        return self.plan.run(self.owner[search], point_inputs(self.scene, u, v) | given)

    def sifted(self, search: Array, u: Array, v: Array, half: Array) -> tuple[Array, Array]:
        """Which boxes may hold a zero, and in which of them Newton's method is sure to find it."""
        given = {node: (values[search],) * 2 for node, values in self.given.items()}
        inputs = box_inputs(self.scene, u, v, half) | given
        ranges = list(
            map(as_interval, self.plan.run(self.owner[search], inputs, apply_to_intervals))
        )
        may_hold = np.ones(len(u), bool)
        for low, high in ranges[:2]:
            margin = (high - low) * 2.0**-20  # for a zero on the edge of the box
            may_hold &= (low <= margin) & (high >= -margin)
        f, g, *slopes = self.at(search, u, v)
        fu, fv, gu, gv = slopes
        spread = [np.maximum(h - s, s - l) for s, (l, h) in zip(slopes, ranges[2:], strict=True)]
        f_spread, g_spread = spread[0] + spread[1], spread[2] + spread[3]
        determinant, is_simple = np.abs(fu * gv - fv * gu), may_hold.copy()
        for f_part, g_part in ((gv, -fv), (-gu, fu)):
            blur = np.abs(f_part) * f_spread + np.abs(g_part) * g_spread
            may_hold &= ~(np.abs(f_part * f + g_part * g) > 1.01 * (determinant + blur) * half)
            is_simple &= blur < determinant / 4
        return may_hold, is_simple & may_hold

    def polished(self, search: Array, u: Array, v: Array, half: Array) -> tuple[Array, ...]:
        """The points that Newton's method reaches, if it settled, and the sine of the crossing."""
        eps = self.scene.eps
        for _ in range(NEWTON_STEPS):
            f, g, fu, fv, gu, gv = self.at(search, u, v)
            determinant = fu * gv - fv * gu
            du, dv = (gv * f - fv * g) / determinant, (fu * g - gu * f) / determinant
            step = np.abs(du) + np.abs(dv) + 0 * u
            is_moving = step < 8 * half
            u, v = np.where(is_moving, u - du, u), np.where(is_moving, v - dv, v)
            is_settled = step <= np.maximum(half * eps**0.7, eps * (np.abs(u) + np.abs(v)))
            if (is_settled | ~is_moving).all():
                break
        sine = np.abs(determinant) / (np.hypot(fu, fv) * np.hypot(gu, gv)) + 0 * u
        return u, v, step <= half * eps**0.4, sine


def common_zeros(
    scene: Scene, pair: list[Node], owner: Array, given: dict[Node, Array] | None = None
) -> Points:
    """The isolated common zeros of a pair of nodes, in one search for each entry of `owner`.

    `given` holds the values, by search, of any variables beside the coordinates.
    """
    system, radius = _System(scene, pair, owner, given or {}), scene.radius[owner]
    search, half, parts = np.arange(len(owner)), POLE_REACH * radius, FIRST_BOXES
    u, v, seeds = 0 * half, 0 * half, []
    while len(search):
        steps = (2 * np.arange(parts) + 1 - parts) / parts
        u = (u[:, None] + half[:, None] * np.repeat(steps, parts)).ravel()
        v = (v[:, None] + half[:, None] * np.tile(steps, parts)).ravel()
        search, half = np.repeat(search, parts**2), np.repeat(half / parts, parts**2)
        may_hold, is_simple = system.sifted(search, u, v, half)
        is_open = (
            may_hold & ~is_simple & (np.hypot(u, v) - 1.5 * half < POLE_REACH * radius[search])
        )
        is_crowded = (np.bincount(search[is_open], minlength=len(owner)) > MOST_BOXES)[search]
        is_tiny = is_open & (half < SMALLEST_BOX * radius[search])
        is_seed = is_simple | is_tiny | (is_open & is_crowded)
        seeds.append([a[is_seed] for a in (search, u, v, half, is_simple, is_tiny)])
        kept = is_open & ~is_seed
        search, u, v, half = search[kept], u[kept], v[kept], half[kept]
        parts = BOX_SPLIT
    columns: list[Any] = list(map(np.concatenate, zip(*seeds, strict=True)))
    search, u, v, half, is_simple, is_tiny = columns
    u, v, is_settled, sine = system.polished(search, u, v, half)
    is_found = is_tiny | (is_settled & (is_simple | (sine > _LEAST_ANGLE)))
    # Where two curves touch, rounding makes many crossings at tiny angles that each look simple.
    is_simple &= sine > _SAME_IF_MULTIPLE
    spacing = np.where(is_simple, _SAME, _SAME_IF_MULTIPLE) * radius[search]
    keys = np.array([search, np.round(u / spacing), np.round(v / spacing)], float)[:, is_found]
    first = np.flatnonzero(is_found)[np.unique(keys, axis=1, return_index=True)[1]]
    return Points(search[first], u[first], v[first], ~(is_simple | (sine > 1e-3))[first])
