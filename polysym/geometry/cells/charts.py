"""The polar charts: for each pole, the part of the domain that is nearest to it."""

from functools import partial
from typing import Any

import numpy as np

from polysym.core.edges import Kind
from polysym.core.precision import LONG_EPS, Array
from polysym.evaluate.tape.graph import AFFINE, QUADRATIC, Node
from polysym.evaluate.tape.increments import Anchored, apply_anchored
from polysym.geometry.cells.conics import matrices_of, values_at
from polysym.geometry.cells.crossings import point_inputs
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.poles import Poles
from polysym.geometry.cells.scene import Scene


class Charts:
    """The charts of all owners, with the polynomials of the formula written about each pole.

    Attributes
    ----------
    owner, pole, kind, width : by chart. The last two describe the formula at the pole.
    matrices, noise : of shape (rows, charts, 3, 3). The first `conic_count` rows are levels, of
        which the first `bound_count` are negative inside the chart. `row` finds a node's row.
    conic_kinds : the kind of each of those levels.
    inputs : the polynomial nodes from which the formula is evaluated.
    touched : for each curved level, the charts whose pole it may pass through.
    """

    def __init__(self, scene: Scene, levels: Levels, poles: Poles, roots: list[Node]) -> None:
        self.scene, self.levels = scene, levels
        index, self.owner = np.nonzero(~np.isnan(poles.places[..., 0]))
        places = poles.places[index, self.owner]
        self.pole: Array = places.astype(scene.real)
        self.width = poles.widths[index, self.owner]
        self.is_central: Any = ~self.pole.any(axis=1)
        self.inputs = _inputs(scene, levels, roots)
        nodes = list(dict.fromkeys([*levels.conics, *self.inputs]))
        is_long = scene.has_fine_numbers and not poles.are_searched
        self._eps = LONG_EPS if is_long else scene.eps
        matrices, sizes = matrices_of(scene, nodes, self.owner, places, self._eps)
        # The sign of a level that cancels everywhere would be that of its rounding error.
        count = len(levels.conics)
        cancels = sizes[:count].any(axis=(2, 3)) & ~matrices[:count].any(axis=(2, 3))
        scene.doubtful[self.owner[cancels.any(axis=0)]] = True
        bisectors = _bisectors(poles.places[:, self.owner] - places)
        self.row = {node: len(bisectors) + row for row, node in enumerate(nodes)}
        self.bound_count = len(bisectors) + len(levels.bounds)
        self.conic_count = len(bisectors) + len(levels.conics)
        self.conic_kinds = np.array([0] * len(bisectors) + [levels.kinds[n] for n in levels.conics])
        self.matrices: Array = np.concatenate([bisectors, matrices]).astype(scene.real)
        noise = np.concatenate([0 * bisectors, np.where(matrices == 0, 0, LONG_EPS * sizes)])
        self.noise = noise.astype(scene.real) + scene.eps * np.abs(self.matrices)
        self.touched = {level: self._touches(level) for level in levels.curved}
        self.kind = self._pole_kinds()

    def holds(self, chart: Array, a: Array, b: Array) -> Array:
        """Whether points, given by their offsets from the poles, lie in their closed charts."""
        bounds = self.matrices[: self.bound_count, chart]
        margin = self.scene.eps**0.5 * values_at(np.abs(bounds), np.abs(a), np.abs(b))
        return ~(values_at(bounds, a, b) > margin).any(axis=0) & np.isfinite(a + b)

    def _touches(self, level: Node) -> Array:
        scene = self.scene
        inputs = {
            node: Anchored(value, ROUNDINGS * scene.eps * np.abs(value), 0.0, value)
            for node, value in point_inputs(scene, *self.pole.T).items()
        }
        plan = scene.plan([level], inputs)
        value = plan.run(self.owner, inputs, partial(apply_anchored, eps=scene.eps))[0].base
        # At the centre, a function of the angle has no one value.
        return ~(np.abs(value) > 0) | (self.is_central & (scene.angle in plan.inputs))

    def _pole_kinds(self) -> Array:
        conics, kinds = self.matrices[: self.conic_count], self.conic_kinds[:, None]
        # A square root of a quadratic that has its minimum at the pole is linear on each ray.
        is_point = (conics[..., 0, 1] == 0) & (conics[..., 0, 2] == 0)
        kinds = np.where(is_point & (kinds == Kind.ROOT), Kind.WHOLE, kinds)
        kind = np.where(conics[..., 0, 0] == 0, kinds, 0).max(axis=0)
        for level, is_touched in self.touched.items():
            kind = np.maximum(kind, is_touched * self.levels.kinds[level])
        return kind


def _inputs(scene: Scene, levels: Levels, roots: list[Node]) -> list[Node]:
    """The linear parts of the formula, and those quadratic sums that may cancel in a level."""
    tape = scene.tape

    def is_linear(node: Node) -> bool:
        return tape.degree[node] == AFFINE

    def may_cancel(node: Node) -> bool:
        is_sum = tape.degree[node] == QUADRATIC and tape.steps[node].operation == "add"
        return is_linear(node) or (is_sum and node not in levels.softened)

    found = set(tape.frontier([*levels.factors, *levels.curved], may_cancel))
    found.update(tape.frontier(roots, lambda node: node in found or is_linear(node)))
    return sorted({scene.u, scene.v, *found, *([scene.square] if scene.uses_angle else [])})


def _bisectors(offsets: Array) -> Array:
    """The lines halfway to the other poles, which lie at these offsets; NaN where there is none."""
    if len(offsets) == 1:
        return np.zeros((0, offsets.shape[1], 3, 3), np.longdouble)
    offsets = np.where(offsets.any(axis=2, keepdims=True), offsets, np.nan)
    offsets = offsets[~np.isnan(offsets[..., 0]).all(axis=1)]
    matrices = np.zeros((*offsets.shape[:2], 3, 3), np.longdouble)
    matrices[..., 0, 0] = -(offsets**2).sum(axis=2)
    matrices[..., 0, 1:] = matrices[..., 1:, 0] = offsets
    return matrices
