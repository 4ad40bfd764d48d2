"""The levels of a formula, sorted by how the circles about the centre meet them."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.evaluate.tape.derivatives import derivative
from polysym.evaluate.tape.graph import AFFINE, OTHER, QUADRATIC, Node
from polysym.evaluate.tape.intervals import Interval
from polysym.geometry.cells.conics import extrema, matrices_of
from polysym.geometry.cells.crossings import common_zeros, gradient
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.paths import Circles
from polysym.geometry.cells.scene import Scene, Undecided
from polysym.geometry.circles.limits import NEAR_CENTER, SAME_RADIUS
from polysym.geometry.domain import Domain


@dataclass(frozen=True)
class Concentric(Circles):
    """Circles about the centre, which also know `fixed`: r² as a node that has no slope."""

    fixed: Node

    def at(self, node: Node, path: Array, t: Array) -> tuple[Array, Any]:
        return super().at(self.scene.square if node == self.fixed else node, path, t)

    def over(self, node: Node, path: Array, low: Array, high: Array) -> tuple[Interval, Interval]:
        return super().over(self.scene.square if node == self.fixed else node, path, low, high)


class Crossing(NamedTuple):
    """A circle is cut at the zeros of `level`, a node of u, v, the angle and `Cuts.fixed`.

    If they are its nearest points to a singularity, `nearness` is about the squared distance.
    """

    level: Node
    kind: Kind
    nearness: Node | None = None


class Cuts:
    """Where a real formula without parameters is not analytic, or may have a narrow peak.

    Call it, and its methods, with NumPy's warnings off. It raises Untranslatable where floating
    point cannot find the cuts.

    Attributes
    ----------
    root, switches : the node of the formula, and the nodes that are constant between the cuts.
    crossings : what the circles are cut by.
    """

    def __init__(self, formula: sp.Expr, domain: Domain) -> None:
        self.scene = scene = Scene(domain)
        self.root, tape = scene(formula), scene.tape
        cells = Decomposition(scene, self.root)
        # A front or a peak is approached as a singularity is, so that no width is stepped over.
        for front in cells.fronts:
            scene.note_edge(front, Kind.GENERAL)
        levels = Levels(scene, self.root) if cells.fronts else cells.levels
        if scene.has_fine_numbers or scene.doubtful.any():
            raise Undecided("two cuts may be closer than rounding")
        self.switches = tape.frontier([self.root], tape.is_stepwise.__getitem__)
        self.fixed = tape.variable("squared radius")
        self.crossings: list[Crossing] = []
        self._curves: dict[Node, Kind] = {}
        self._radial: list[tuple[float, int]] = []
        for level, kind in levels.kinds.items():
            self._add(level, kind)
        smooth = (node for node in cells.fronts if not tape.has_kinks[node])
        self._peaked = [n for n in smooth if n not in levels.kinds and not self._is_radial(n)]
        for node in [*self._peaked, *(level for level, kind in self._curves.items() if kind)]:
            # Where a circle passes a singularity or a peak, it is cut at the nearest point.
            is_steep = bool(cells.fronts) and levels.kinds.get(node, Kind.GENERAL) == Kind.GENERAL
            kind, slope = Kind.GENERAL if is_steep else Kind.REGULAR, self._turning(node)
            nearness = tape.mul(node, tape.pow(self._turning(slope), -1))
            factors = (f for f in map(self._on_circles, self._factors(slope)) if f is not None)
            self.crossings += [Crossing(factor, kind, nearness) for factor in factors]

    def _add(self, level: Node, kind: Kind) -> None:
        if (rewritten := self._on_circles(level)) is not None:
            self._curves[level] = kind
            self.crossings += [] if self._is_point(level) else [Crossing(rewritten, kind)]
        elif (matrix := self._matrix(level))[1, 1]:
            self._radial.append((float(np.sqrt(max(-matrix[0, 0] / matrix[1, 1], 0))), kind))

    def _matrix(self, conic: Node) -> Array:
        origin = np.zeros((1, 2), np.longdouble)
        return matrices_of(self.scene, [conic], np.zeros(1, int), origin, self.scene.eps)[0][0, 0]

    def _on_circles(self, level: Node) -> Node | None:
        """A level with the part that is constant on circles set apart; None if that is all."""
        tape, u, v = self.scene.tape, self.scene.u, self.scene.v
        if tape.degree[level] == OTHER:
            return None if self._is_radial(level) else level
        if tape.is_constant(level):
            return None
        (constant, along, across), (_, first, mixed), (*_, last) = self._matrix(level)
        is_round = abs(first - last) <= ROUNDINGS * self.scene.eps * abs(last)
        waves = {u: 2 * along, v: 2 * across, tape.mul(u, v): 2 * mixed}
        waves[tape.pow(u, 2)] = 0 if is_round else first - last
        if not any(waves.values()):
            return None
        terms = (tape.scaled(node, factor) for node, factor in waves.items())
        return tape.add(tape.constant(constant), tape.scaled(self.fixed, last), *terms)

    def _is_radial(self, node: Node) -> bool:
        tape = self.scene.tape
        leaves = tape.frontier([node], lambda n: tape.degree[n] < OTHER or n == self.scene.angle)
        return all(n != self.scene.angle and self._on_circles(n) is None for n in leaves)

    def _turning(self, node: Node) -> Node:
        """The derivative by the angle."""
        scene, tape = self.scene, self.scene.tape
        if self._is_radial(node):
            return tape.zero
        seeds = {scene.u: tape.scaled(scene.v, -1), scene.v: scene.u, scene.angle: tape.one}
        return derivative(tape, node, seeds | {scene.square: tape.zero})

    def _factors(self, node: Node) -> list[Node]:
        """Those of a product that may vanish. Apart, their common zeros are not multiple."""
        operation, operands, detail = self.scene.tape.steps[node]
        if operation == "pow" or (operation == "mul" and self.scene.tape.degree[node] == OTHER):
            return [factor for operand in operands for factor in self._factors(operand)]
        return [] if operation == "call" and detail.name == "exp" else [node]

    def _is_point(self, level: Node) -> bool:
        """Whether a level is a quadratic with one zero at most, round which rounding makes more."""
        if self.scene.tape.degree[level] != QUADRATIC:
            return False
        origin, eps = np.zeros(1, int), self.scene.eps
        (place,), (bend,) = extrema(self._matrix(level)[None, None])
        height = matrices_of(self.scene, [level], origin, place, eps)[0][0, 0, 0, 0]
        return bool(height * bend[0] >= 0)

    def paths(self, radii: Array) -> Concentric:
        """The circles, for the search for roots."""
        zeros = np.zeros(len(radii))
        return Concentric(self.scene, zeros.astype(int), zeros, zeros, radii, self.fixed)

    def critical_radii(self) -> tuple[Array, Array]:
        """The radii between which the modes are analytic, the ends too, and their kinds."""
        inner, outer = float(self.scene.inner_radius[0]), float(self.scene.radius[0])
        # The cuts of a circle start to move as a square root does, also at the ends of the domain.
        found = [(inner, Kind.ROOT), (outer, Kind.ROOT), *self._radial, *self._meetings()]
        radii, kinds = np.array(sorted(found)).T
        radii = np.clip(radii, inner, outer)
        starts = np.flatnonzero(np.diff(radii, prepend=-outer) > SAME_RADIUS * outer)
        radii, kinds = radii[starts], np.maximum.reduceat(kinds, starts).astype(int)
        if len(radii) < 2:
            raise Undecided("the annulus is too thin")
        radii[-1] = outer
        return radii, kinds

    def _meetings(self) -> Iterator[tuple[float, int]]:
        tape, curves = self.scene.tape, self._curves
        lines = [level for level in curves if not self._is_point(level)]
        pairs = [([level, self._turning(level)], curves[level]) for level in lines]
        pairs += [([a, b], max(curves[a], curves[b])) for a, b in itertools.combinations(lines, 2)]
        # Singular points, peaks, and the places where a curve crosses itself are stationary.
        summits = curves | dict.fromkeys(self._peaked, Kind.GENERAL)
        pairs += [
            (gradient(self.scene, n), k) for n, k in summits.items() if tape.degree[n] > AFFINE
        ]
        for pair, kind in pairs:
            points = common_zeros(self.scene, pair, np.zeros(1, int))
            radii = np.hypot(points.u, points.v)
            radii[points.is_multiple & (radii < NEAR_CENTER * self.scene.radius[0])] = 0
            yield from ((radius, Kind.GENERAL if kind else Kind.ROOT) for radius in radii.tolist())
