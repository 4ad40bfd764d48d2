"""Two kinds of path on which roots are sought: the axis of one variable, and circles."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import Node
from polysym.evaluate.tape.intervals import Interval, cosine_range, product, sine_range
from polysym.evaluate.tape.literals import PI
from polysym.geometry.cells.scene import Scene


def full_angle(u: Array, v: Array) -> Array:
    """The angle of a point, from 0 to 2π."""
    angle = np.arctan2(v + 0.0, u)  # adding 0.0 clears the sign of a zero
    return np.where(angle < 0, angle + (2 * PI).astype(angle.dtype), angle)


@dataclass(frozen=True)
class Axis:
    """For each owner, the path on which t is the value of the one known node."""

    owner: Array
    eps: float

    def at(self, node: Node, path: Array, t: Array) -> tuple[Array, Any]:
        return t, 1.0

    def over(self, node: Node, path: Array, low: Array, high: Array) -> tuple[Interval, Interval]:
        return (low, high), (1.0, 1.0)

    def noise(self, node: Node, path: Array, t: Array) -> Array:
        return self.eps * np.abs(t)


@dataclass(frozen=True)
class Circles:
    """Circles about points (u, v), with the angle as t.

    They know the offsets, and if they are `concentric` with the domain, its polar coordinates too.
    """

    scene: Scene
    owner: Array
    u: Array
    v: Array
    radius: Array

    @property
    def concentric(self) -> bool:
        return not (self.u.any() or self.v.any())

    @property
    def inputs(self) -> list[Node]:
        scene = self.scene
        return [scene.u, scene.v, *([scene.square, scene.angle] if self.concentric else [])]

    def at(self, node: Node, path: Array, t: Array) -> tuple[Array, Any]:
        radius = self.radius[path]
        if node == self.scene.angle:
            return t, 1.0
        if node == self.scene.square:
            return radius**2, 0.0
        across, up = radius * np.cos(t), radius * np.sin(t)
        return (self.u[path] + across, -up) if node == self.scene.u else (self.v[path] + up, across)

    def over(self, node: Node, path: Array, low: Array, high: Array) -> tuple[Interval, Interval]:
        radius = self.radius[path]
        if node == self.scene.angle:
            return (low, high), (1.0, 1.0)
        if node == self.scene.square:
            return (radius**2, radius**2), (0.0, 0.0)
        across, up = (product(radius, wave((low, high))) for wave in (cosine_range, sine_range))
        if node == self.scene.u:
            return (self.u[path] + across[0], self.u[path] + across[1]), (-up[1], -up[0])
        return (self.v[path] + up[0], self.v[path] + up[1]), across

    def noise(self, node: Node, path: Array, t: Array) -> Array:
        return self.scene.eps * (np.abs(self.at(node, path, t)[0]) + 0 * t)
