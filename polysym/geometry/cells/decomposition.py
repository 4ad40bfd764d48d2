"""The cells of one formula: its levels, charts and sectors, and the pieces of any rays."""

import numpy as np

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.evaluate.tape.graph import QUADRATIC, Node, Tape, Untranslatable
from polysym.evaluate.tape.values import Values
from polysym.geometry.cells.charts import Charts
from polysym.geometry.cells.isolation import RootSearch
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.limits import FRONT_SPAN, STEEP_SPAN, VERY_STEEP_SPAN
from polysym.geometry.cells.pieces import Pieces, find_pieces
from polysym.geometry.cells.poles import find_poles
from polysym.geometry.cells.rays import Rays
from polysym.geometry.cells.scene import Scene
from polysym.geometry.cells.sectors import find_sectors

# The switches of a piece are read at this fraction of it, where no formula is likely to vanish.
_GENERIC_FRACTION = 0.4653


class Decomposition:
    """The cells of the node `root`. Call it, and its methods, with NumPy's warnings off.

    Attributes
    ----------
    exponents, fronts : those of the scene that may be steep enough to hide a peak from a rule.
    switches : the nodes that are constant on each piece.
    """

    def __init__(self, scene: Scene, root: Node) -> None:
        self.scene, self.root, tape = scene, root, scene.tape
        spans = {node: self._span(node) for node in sorted(scene.exponents | scene.fronts)}
        self.fronts = [node for node, span in spans.items() if span > STEEP_SPAN]
        self.exponents = [node for node in self.fronts if node in scene.exponents]
        for node, span in spans.items():
            # Where a steep argument passes zero, a cut with graded panels saves many bisections.
            least = VERY_STEEP_SPAN if node in scene.exponents else FRONT_SPAN
            if least < span < np.inf and not tape.is_complex[node]:
                scene.note_edge(node, Kind.GENERAL)
        self.levels = Levels(scene, root)
        steepest = (node for node, span in spans.items() if span > VERY_STEEP_SPAN)
        peaked = tape.frontier(steepest, lambda node: tape.degree[node] == QUADRATIC)
        poles = find_poles(scene, self.levels, [n for n in peaked if n not in self.levels.kinds])
        watched = [root, *self.fronts, *self.levels.factors]
        support = _support(tape, root, {})
        self.charts = Charts(scene, self.levels, poles, [*watched, support])
        self.sectors = find_sectors(self.charts)
        self.inputs = [*self.charts.inputs, *([scene.angle] if scene.uses_angle else [])]
        self._searches = {n: RootSearch(scene, n, self.inputs) for n in self.levels.curved}
        self.switches = tape.frontier(watched, tape.is_stepwise.__getitem__)
        self._states = scene.plan([support, *self.switches], self.inputs)

    def all_pieces(self, rays: Rays) -> Pieces:
        """The pieces, with those on which the formula is switched off."""
        return find_pieces(rays, self._searches)

    @property
    def is_separable(self) -> bool:
        """Whether the cuts all follow the polar grid about the centre, and nothing is steep."""
        conics = self.charts.matrices[: self.charts.conic_count]
        is_round = (conics[..., 1, 1] == conics[..., 2, 2]) & (conics[..., 1, 2] == 0)
        is_centred = np.where(conics[..., 0, 1:].any(axis=-1), False, is_round)
        is_radial = (conics[..., 0, 0] == 0) & ~conics[..., 1:, 1:].any(axis=(-1, -2))
        is_plain = self.charts.is_central.all() and not (self.levels.curved or self.fronts)
        return bool(is_plain and (is_centred | is_radial).all())

    def pieces(self, rays: Rays) -> tuple[Pieces, Values]:
        """The pieces on which the formula is not switched off, and the switches on each."""
        pieces = self.all_pieces(rays)
        near, far = pieces.ends
        inside = near + (far - near) * _GENERIC_FRACTION
        inputs = {node: rays.at(node, pieces.ray, inside)[0] for node in self._states.inputs}
        is_on, *states = self._states.run(rays.owner[pieces.ray], inputs)
        kept: Array | slice = slice(None)
        if np.ndim(is_on) or not is_on:
            kept = np.flatnonzero(np.broadcast_to(is_on, near.shape))
            pieces = pieces.taken(kept)
        return pieces, {n: state[kept] for n, state in zip(self.switches, states, strict=True)}

    def _span(self, node: Node) -> float:
        """How much the real part of a node may vary on the domain."""
        tape = self.scene.tape
        try:
            real = real_part(tape, node)
            if tape.is_stepwise[real]:
                return 0.0
            ((low, high),) = self.scene.ranges([real])
        except Untranslatable:
            return STEEP_SPAN + 1
        return float(np.where(np.isnan(high - low), np.inf, high - low).max())


def real_part(tape: Tape, node: Node, factor: complex | Array = 1) -> Node:
    """The real part of a constant factor times a sum of real nodes with complex coefficients."""
    operation, operands, _ = tape.steps[node]
    if tape.is_constant(node):
        return tape.constant(np.real(factor * tape.value(node)))
    if not tape.is_complex[node]:
        return tape.scaled(node, np.real(factor))
    if operation == "add":
        return tape.add(*(real_part(tape, term, factor) for term in operands))
    complex_factors = [o for o in operands if tape.is_complex[o] and not tape.is_constant(o)]
    if operation != "mul" or len(complex_factors) > 1:
        raise Untranslatable("the real part is not known")
    if tape.is_constant(operands[0]):
        factor, operands = factor * tape.value(operands[0]), operands[1:]
    last = complex_factors[0] if complex_factors else tape.one
    return tape.mul(real_part(tape, last, factor), *(o for o in operands if o != last))


def _support(tape: Tape, node: Node, known: dict[Node, Node]) -> Node:
    """A stepwise node that is zero only where `node` is switched off."""
    if node not in known:
        operation, operands, _ = tape.steps[node]
        found = tape.one
        if tape.is_constant(node):
            found = tape.constant(tape.value(node) != 0)
        elif tape.has_kinks[node] and operation in ("add", "mul", "where"):
            condition, parts = (
                (operands[:1], operands[1:]) if operation == "where" else ((), operands)
            )
            found = tape.operation(
                operation, *condition, *(_support(tape, p, known) for p in parts)
            )
        elif (
            operation == "abs"
            or (operation == "pow" and np.all(tape.value(operands[1]).real > 0))
            or (operation == "mul" and tape.is_constant(operands[0]))
        ):
            found = _support(tape, operands[0], known)
        known[node] = found
    return known[node]
