"""The cells of one formula: its levels, charts and sectors, and the pieces of any rays."""

import copy
from collections.abc import Callable

import numpy as np

from polysym.core.edges import Kind
from polysym.core.lazy import cached_property
from polysym.core.precision import Array
from polysym.evaluate.tape.graph import QUADRATIC, Node
from polysym.evaluate.tape.structure import support
from polysym.evaluate.tape.values import Plan, Values
from polysym.geometry.cells.charts import Charts
from polysym.geometry.cells.isolation import RootSearch
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.limits import FRONT_SPAN, STEEP_SPAN, VERY_STEEP_SPAN
from polysym.geometry.cells.pieces import Pieces, find_pieces
from polysym.geometry.cells.poles import Poles, find_poles
from polysym.geometry.cells.rays import Rays
from polysym.geometry.cells.scene import Scene
from polysym.geometry.cells.sectors import Sectors, find_sectors
from polysym.geometry.cells.variation import variation_of

# The switches of a piece are read at this fraction of it, where no formula is likely to vanish.
GENERIC_FRACTION = 0.4653


class Decomposition:
    """The cells of the node `root`. Use it with NumPy's warnings off.

    The charts and sectors are found when they are first asked for.

    Attributes
    ----------
    exponents, fronts : those of the scene that may be steep enough to hide a peak from a rule.
    waves : by owner, about how many radians the formula oscillates by, along a radius and for each
        radian of the angle.
    switches : the nodes that are constant on each piece.
    """

    def __init__(self, scene: Scene, root: Node) -> None:
        self.scene, self.root, tape = scene, root, scene.tape
        spans, self.waves = variation_of(scene, root)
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
        self._peaked = [node for node in peaked if node not in self.levels.kinds]
        self._watched = [root, *self.fronts, *self.levels.factors]
        self._support = support(tape, root)
        self.switches = tape.frontier(self._watched, tape.is_stepwise.__getitem__)

    def about(self, poles: Poles) -> "Decomposition":
        """The same cells in the charts of other poles."""
        other = copy.copy(self)
        other.charts = self._charts_about(poles)
        return other

    def _charts_about(self, poles: Poles) -> Charts:
        return Charts(self.scene, self.levels, poles, [*self._watched, self._support])

    @cached_property
    def charts(self) -> Charts:
        return self._charts_about(find_poles(self.scene, self.levels, self._peaked))

    @cached_property
    def sectors(self) -> Sectors:
        return find_sectors(self.charts)

    @property
    def inputs(self) -> list[Node]:
        """The nodes that rays know."""
        return [*self.charts.inputs, *([self.scene.angle] if self.scene.uses_angle else [])]

    @cached_property
    def _searches(self) -> dict[Node, RootSearch]:
        return {level: RootSearch(self.scene, level, self.inputs) for level in self.levels.curved}

    @cached_property
    def _states(self) -> Plan:
        return self.scene.plan([self._support, *self.switches], self.inputs)

    @property
    def is_separable(self) -> bool:
        """Whether the cuts all follow the polar grid about the centre, and nothing is steep."""
        if self.levels.curved or self.fronts or not self.charts.is_central.all():
            return False
        conics = self.charts.matrices[: self.charts.conic_count]
        is_round = (conics[..., 1, 1] == conics[..., 2, 2]) & (conics[..., 1, 2] == 0)
        is_centred = np.where(conics[..., 0, 1:].any(axis=-1), False, is_round)
        is_radial = (conics[..., 0, 0] == 0) & ~conics[..., 1:, 1:].any(axis=(-1, -2))
        return bool((is_centred | is_radial).all())

    def all_pieces(self, rays: Rays) -> Pieces:
        """The pieces, with those on which the formula is switched off."""
        return find_pieces(rays, self._searches)

    def pieces(self, rays: Rays) -> tuple[Pieces, Values]:
        """The pieces on which the formula is not switched off, and the switches on each."""
        pieces = self.all_pieces(rays)
        near, far = pieces.ends
        inside = near + (far - near) * GENERIC_FRACTION
        ray = pieces.ray
        kept, states = self.states(rays.owner[ray], lambda node: rays.at(node, ray, inside)[0])
        return pieces.taken(kept), states

    def states(
        self, owner: Array, value_of: Callable[[Node], Array]
    ) -> tuple[Array | slice, Values]:
        """Of some points, those at which the formula is not switched off, and its switches there.

        `value_of` gives the values of an input at the points.
        """
        inputs = {node: value_of(node) for node in self._states.inputs}
        is_on, *states = self._states.run(owner, inputs)
        kept: Array | slice = slice(None)
        if np.ndim(is_on) or not is_on:
            kept = np.flatnonzero(np.broadcast_to(is_on, owner.shape))
        return kept, {node: state[kept] for node, state in zip(self.switches, states, strict=True)}
