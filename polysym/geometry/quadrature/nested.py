"""One pass of the nested adaptive rule: over the angle in each sector, and along each ray."""

from collections.abc import Iterator

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.rays import Rays
from polysym.geometry.quadrature.limits import (
    MANY_SECTORS,
    PANELS_A_TURN,
    ROOTS_AT_ONCE,
    SPARE_FOLDS,
)
from polysym.geometry.quadrature.orders import Allowance, resolution
from polysym.geometry.quadrature.radial import Nodes, RadialRule
from polysym.numerics.graded.panels import DEEPEST, first_panels, nodes_of, spans_of
from polysym.numerics.graded.refinement import Items, Samples, Sums, refine
from polysym.numerics.graded.rule import panel_rule


class NestedRule:
    """The integrals of all owners. `radial` keeps the account of failures and samples."""

    def __init__(self, cells: Decomposition, allowance: Allowance) -> None:
        self._cells, scene, sectors = cells, cells.scene, cells.sectors
        is_fine = scene.count > 1 or len(sectors.chart) > MANY_SECTORS
        finest, length = allowance.guess, 1 if cells.charts.is_central.all() else 1.5
        along = resolution(cells.waves[0], length, finest, is_fine)
        self.radial = RadialRule(cells, allowance, along)
        around = resolution(1.3 * length * cells.waves[1], np.pi / 2, finest, is_fine)
        self._rule = panel_rule(around.order, scene.real)
        self._density = np.maximum(around.density, PANELS_A_TURN / 6.3)
        chosen = np.flatnonzero(~np.isnan(allowance.share)[cells.charts.owner[sectors.chart]])
        depths = np.where(sectors.is_straight, DEEPEST, -np.log(scene.eps) - SPARE_FOLDS)
        self._spans = spans_of(*(a[:, chosen] for a in (*sectors[1:4], depths)))
        self._chart = sectors.chart[chosen][self._spans.source]

    def integrate(self) -> Sums:
        """The sums by owner."""
        spans, scene, groups = self._spans, self._cells.scene, self.radial.groups
        owner, every = self._cells.charts.owner[self._chart], np.arange(scene.count)
        parts = np.ceil(np.abs(spans.length) * self._density[owner]).astype(int)
        items = Items(owner, every, np.ones(scene.count), every >= 0)
        panels = first_panels(spans, np.maximum(parts, 1), groups.decay)
        sums = refine(spans, panels, self._over_rays, items, groups, self._rule)
        if len(lost := sums.diverging):
            rays = self._rays(lost, np.zeros((len(lost), 1), scene.real))
            self.radial.note_places(rays, np.arange(len(lost)), scene.radius[rays.owner] / 8)
        return sums

    def nodes(self, sums: Sums) -> Iterator[Nodes]:
        """The nodes of the final rule, in blocks."""
        turns, weights = nodes_of(self._spans, sums.panels, self._rule)
        for rows in self._blocks(turns):
            rays, found = self._rays(sums.panels.span[rows], turns[rows]), list[Nodes]()
            along = self._along(rays, weights[rows].ravel(), found).value.reshape(turns[rows].shape)
            # What lies beyond an open panel goes to its last ray, as it does to its last node.
            factors = weights[rows].astype(along.dtype)
            factors[:, -1] += np.where(sums.tails[rows] != 0, sums.tails[rows] / along[:, -1], 0)
            for dx, dy, masses, ray in found:
                yield Nodes(dx, dy, masses * factors.ravel()[ray], rays.owner[ray])

    def _blocks(self, turns: Array) -> Iterator[slice]:
        size = max(1, ROOTS_AT_ONCE // (turns.shape[1] * (1 + len(self._cells.charts.matrices))))
        return (slice(start, start + size) for start in range(0, len(turns), size))

    def _rays(self, span: Array, turns: Array) -> Rays:
        return Rays(self._cells.charts, self._chart[span], self._spans.anchor[span], turns)

    def _along(self, rays: Rays, weight: Array, nodes: list[Nodes] | None = None) -> Sums:
        return self.radial.integrate(rays, *self._cells.pieces(rays), weight, nodes=nodes)

    def _over_rays(self, span: Array, turns: Array, weights: Array) -> Samples:
        blocks = [
            self._along(self._rays(span[rows], turns[rows]), weights[rows].ravel())[:5]
            for rows in self._blocks(turns)
        ]
        joined = (np.concatenate(parts, axis=-1) for parts in zip(*blocks, strict=True))
        value, error, noise, mass, signals = blocks[0] if len(blocks) == 1 else joined
        value, mass = value.reshape(turns.shape), mass.reshape(turns.shape)
        errors = np.array([noise, error - noise]).reshape(2, *turns.shape)
        noise, inherited = (errors * weights).sum(axis=2).astype(float)
        if not len(signals):
            return Samples(value, noise, mass, None, inherited)
        signals = signals.reshape(len(signals), *turns.shape)
        self.radial.sampler.mute(signals, self._cells.charts.owner[self._chart[span]])
        return Samples(value, noise, mass, signals, inherited)
