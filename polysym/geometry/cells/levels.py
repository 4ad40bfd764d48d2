"""The levels of a formula: functions without switches, on whose zeros it stops being analytic.

Each is taken apart as far as its operations can be undone, so that most end as lines, circles and
other conics, whose roots have closed forms. What is left is *curved*. A level may have zeros at
which the formula is smooth after all; a cut there does no harm.
"""

import itertools
import math
from typing import Any

import numpy as np

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.evaluate.tape.graph import OTHER, Node
from polysym.evaluate.tape.literals import PI
from polysym.geometry.cells.isolation import RootSearch, as_table, evenly
from polysym.geometry.cells.limits import (
    MOST_BRANCHES,
    MOST_CURVED_LEVELS,
    MOST_LEVELS,
    ROUNDINGS,
    SOFTENED_SPAN,
    SPARE_BITS,
)
from polysym.geometry.cells.paths import Axis
from polysym.geometry.cells.scene import Scene, Undecided

_INVERSES = {"exp": np.log, "log": np.exp, "tanh": np.arctanh, "sinh": np.arcsinh}
_ZERO = np.longdouble(0)


class Levels:
    """The levels of the node `root` of a scene.

    Attributes
    ----------
    kinds : each level, with the behaviour of the formula at its zeros.
    conics, curved : the levels of degree 2 or less, with `bounds` first, and the others.
    bounds : the levels that are negative inside the domain: the rim, and the edge of a hole.
    factors : the nodes whose nearness to zero makes the formula singular.
    bounding : the polynomial factors that vanish on the boundary or at the centre, and only there.
    softened : the factors that come near zero along a curve, but never cancel.
    cornered : the singular levels that are branches of one with kinks, and meet in its corners.
    """

    def __init__(self, scene: Scene, root: Node) -> None:
        self._scene, self._tape = scene, (tape := scene.tape)
        rim, hole = (tape.minus(scene.square, tape.pow(radius, 2)) for radius in scene.radii)
        self.bounds = [rim, *([tape.scaled(hole, -1)] if scene.inner_radius.any() else [])]
        self.kinds = dict.fromkeys(self.bounds, Kind.REGULAR)
        self.factors: list[Node] = []
        self.cornered: set[Node] = set()
        self.softened: set[Node] = set()
        self.bounding: set[Node] = set()
        self._found: set[Node] = set()
        for node in tape.needed([root]):
            operation, operands, _ = tape.steps[node]
            if operation in ("switch", "abs"):
                self._solve(operands[0], _ZERO, Kind.REGULAR)
            elif operation == "floor":
                for whole in self._whole_values(operands[0]):
                    self._solve(operands[0], np.longdouble(whole), Kind.REGULAR)
        for node, kind in list(scene.edges.items()):
            for factor in self._factors_of(node):
                self._found = set()
                self._solve(factor, _ZERO, kind)
                if tape.degree[factor] < OTHER and self._found & {*self.bounds, scene.square}:
                    self.bounding.add(factor)
                if kind and factor not in self.factors:
                    self.factors.append(factor)
                    self._cut_along_ridge(factor)
        self.conics = [level for level in self.kinds if tape.degree[level] < OTHER]
        self.curved = [level for level in self.kinds if tape.degree[level] == OTHER]
        if len(self.kinds) > MOST_LEVELS or len(self.curved) > MOST_CURVED_LEVELS:
            raise Undecided("the formula has too many cuts")
        # Rounding a number may merge two cuts, or move a singularity on to one.
        is_long = scene.literals.longest > np.finfo(np.longdouble).nmant - SPARE_BITS // 2
        if is_long and (self.factors or len(self.kinds) > 1):
            raise Undecided("a formula with cuts has numbers too long for floating point")

    def _cut_along_ridge(self, factor: Node) -> None:
        """If a singular factor is a square plus a small constant, cut where the square vanishes."""
        tape = self._tape
        operation, operands, _ = tape.steps[factor]
        if operation != "add" or len(operands) != 2 or not tape.is_constant(operands[0]):
            return
        parts = self._factors_of(operands[1])
        if parts in ([operands[1]], [self._scene.square]):
            return
        ((low, high),) = self._scene.ranges([factor])
        if ((low * high > 0) & (np.abs(np.log(high / low)) > np.log(SOFTENED_SPAN))).any():
            self.softened.add(factor)
            for part in parts:
                self._solve(part, _ZERO, Kind.GENERAL)
                self.factors += [] if part in self.factors else [part]

    def _factors_of(self, node: Node) -> list[Node]:
        operation, operands, _ = self._tape.steps[node]
        if self._tape.is_stepwise[node]:
            return []
        parts = {"mul": operands, "where": operands[1:], "pow": operands[:1], "abs": operands}
        if operation not in parts:
            return [node]
        return [factor for part in parts[operation] for factor in self._factors_of(part)]

    def _solve(self, node: Node, target: Any, kind: Kind) -> None:
        """Add the levels of node = target. The target is NaN for owners that have none."""
        tape = self._tape
        if tape.is_stepwise[node] or not np.isfinite(target).any():
            return
        if (simpler := self._undone(node, target)) is not None:
            for part, value in simpler:
                self._solve(part, value, kind)
        elif tape.has_kinks[node]:
            known = set(self.kinds)
            for branch in self._branches(node):
                self._solve(branch, target, kind)
            self.cornered |= self.kinds.keys() - known if kind else set()
        elif tape.degree[node] < OTHER or (variable := self._sole_variable(node)) is None:
            level = tape.add(node, tape.constant(-target))
            self._found.add(level)
            self.kinds[level] = max(kind, self.kinds.get(level, kind))
        else:
            for value in self._roots_in(variable, tape.add(node, tape.constant(-target))).T:
                self._solve(variable, value[0] if (value == value[0]).all() else value, kind)

    def _undone(self, node: Node, target: Any) -> list[tuple[Node, Any]] | None:
        """Equations for the operands that together hold all solutions, if there are such."""
        tape, scene = self._tape, self._scene
        operation, operands, detail = tape.steps[node]
        if node == scene.angle:
            is_reached = np.abs(target - PI) <= PI * (1 + ROUNDINGS * scene.eps)
            return [(self._line(scene.v, scene.u, np.where(is_reached, target, np.nan)), _ZERO)]
        if operation == "where":
            return [(operand, target) for operand in operands[1:]]
        if operation in ("add", "mul") and len(operands) == 2 and tape.is_constant(operands[0]):
            constant = tape.value(operands[0])
            if operation == "mul":
                return [(operands[1], target / constant)]
            sizes = np.abs(target), np.abs(constant)
            is_lost = np.minimum(*sizes) < 2**SPARE_BITS * scene.eps * np.maximum(*sizes)
            scene.doubtful |= is_lost & (np.minimum(*sizes) > 0)
            return [(operands[1], target - constant)]
        if operation == "mul" and not (target != 0).any():
            return [(operand, target) for operand in operands]
        if operation in ("abs", "pow"):
            exponent = tape.value(operands[1]) if operation == "pow" else np.longdouble(1)
            is_even = operation == "abs" or exponent % 2 == 0
            is_odd = (exponent % 2 == 1) & (operation == "pow")
            root = np.abs(target) ** (1 / exponent)
            first = np.where(target >= 0, root, np.where(is_odd, -root, np.nan))[()]
            second = np.where(is_even & (target > 0), -root, np.nan)[()]
            return [(operands[0], first), (operands[0], second)]
        if operation == "call" and detail.name == "atan2":
            return [(self._line(operands[0], operands[1], target), _ZERO)]
        if operation == "call" and detail.name in _INVERSES:
            return [(operands[0], _INVERSES[detail.name](target))]
        return None

    def _line(self, rise: Node, run: Node, angle: Any) -> Node:
        """The node that vanishes where (run, rise) points along an angle, or against it."""
        noise = ROUNDINGS * 2 * np.pi * self._scene.eps * np.minimum(np.abs(angle), 1)
        cosine, sine = (np.where(np.abs(v) < noise, 0, v) for v in (np.cos(angle), np.sin(angle)))
        if np.isnan(angle).all():
            return self._tape.zero
        return self._tape.add(self._tape.scaled(rise, cosine), self._tape.scaled(run, -sine))

    def _whole_values(self, node: Node) -> range:
        ((low, high),) = self._scene.ranges([node])
        low, high = float(low.min()), float(high.max())
        if not high - low < MOST_BRANCHES:
            raise Undecided("a formula has too many steps")
        return range(math.floor(low), math.floor(high) + 1)

    def _branches(self, node: Node) -> list[Node]:
        """Every node without switches that `node` may equal somewhere."""
        tape = self._tape
        operation, operands, detail = tape.steps[node]
        if not tape.has_kinks[node]:
            return [node]
        if operation == "floor":
            return [tape.constant(whole) for whole in self._whole_values(operands[0])]
        if operation == "where":
            return [branch for operand in operands[1:] for branch in self._branches(operand)]
        if operation == "abs":
            return [tape.scaled(b, side) for b in self._branches(operands[0]) for side in (1, -1)]
        choices = list(map(self._branches, operands))
        if math.prod(map(len, choices)) > MOST_BRANCHES:
            raise Undecided("nested switches give too many cases")
        made = (tape.operation(operation, *c, detail=detail) for c in itertools.product(*choices))
        return list(dict.fromkeys(made))

    def _sole_variable(self, node: Node) -> Node | None:
        """A polynomial or the angle, if `node` depends on the point through that alone."""
        tape, passed = self._tape, dict[Node, set[Node]]()
        for current in tape.needed([node]):
            if not tape.is_constant(current):
                below = [passed[o] for o in tape.steps[current].operands if o in passed]
                passed[current] = {current, *(set.intersection(*below) if below else ())}
        simple = (n for n in passed[node] if tape.degree[n] < OTHER or n == self._scene.angle)
        return max(simple, default=None)

    def _roots_in(self, variable: Node, level: Node) -> Array:
        """The values of the variable at which the level vanishes, in a row for each owner."""
        scene = self._scene
        ((low, high),) = scene.ranges([variable])
        # The margin catches roots at the very ends.
        span = (high - low).astype(scene.real)
        breaks = evenly(low - span / 64, high + span / 61)
        roots = RootSearch(scene, level, [variable])(
            Axis(np.arange(scene.count), scene.eps), breaks
        )
        # Rounding scatters false roots about a double one.
        places, blur, touches = as_table(
            roots.path, scene.count, roots.place, roots.uncertainty, roots.touches.astype(float)
        )
        distances = np.abs(places[:, :, None] - places[:, None, :])
        is_near = distances <= ROUNDINGS * (blur[:, :, None] + blur[:, None, :])
        rank = np.where(touches == 1, 0, places.shape[1]) + np.arange(places.shape[1])
        is_kept = ~(is_near & (rank[:, None, :] < rank[:, :, None])).any(axis=2)
        is_blurred = blur > 2**SPARE_BITS * scene.eps * (span[:, None] + np.abs(places))
        scene.doubtful |= (is_kept & is_blurred).any(axis=1)
        is_at_zero = np.abs(places) <= blur
        return np.where(is_kept, np.where(is_at_zero, 0, places), np.nan).astype(np.longdouble)
