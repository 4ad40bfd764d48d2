"""One pass of the nested adaptive rule: over the angle in each sector, and along each ray."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.limits import NEAR_CRITICAL, ROUNDINGS
from polysym.geometry.cells.rays import Rays
from polysym.geometry.quadrature.limits import (
    PANELS_A_TURN,
    POINTS_AT_ONCE,
    ROOTS_AT_ONCE,
    SPARE_FOLDS,
)
from polysym.geometry.quadrature.sampling import Sampler
from polysym.numerics.graded.panels import DEEPEST, Spans, first_panels, nodes_of, spans_of
from polysym.numerics.graded.refinement import Failure, Groups, Items, Samples, Sums, refine
from polysym.numerics.graded.rule import panel_rule


class Nodes(NamedTuple):
    """Points as offsets from the centre, with the `masses` that the formula gives them."""

    dx: Array
    dy: Array
    masses: Array
    owner: Array


class NestedRule:
    """The integrals of all owners, each with an error of about `share` times that of its modulus.

    An owner whose share is NaN is left out. Afterwards `failure` says which have no value, `places`
    holds for those a point near the cause, and `evaluations` counts the samples of each.
    """

    def __init__(self, cells: Decomposition, share: Array, order: int, budget: Array) -> None:
        self._cells, scene = cells, cells.scene
        self._sampler, self._rule = Sampler(cells), panel_rule(order, scene.real)
        self._budget, count = budget, scene.count
        self.evaluations = np.zeros(count, int)
        self.failure = np.zeros(count, int)
        self.places = np.full((count, 2), np.nan)
        self._decay = 0.8 * float(-np.log(np.nanmin(share)))
        reaches = self._sampler.reaches
        peaks = np.full((len(reaches), count), np.nan)
        self._groups = Groups(share, self._decay, np.zeros(count), self.failure, peaks, reaches)
        sectors = cells.sectors
        chosen = np.flatnonzero(~np.isnan(share)[cells.charts.owner[sectors.chart]])
        shallow = -np.log(scene.eps) - SPARE_FOLDS
        depths = np.where(sectors.is_straight, DEEPEST, shallow)
        self._spans = spans_of(*(a[:, chosen] for a in (*sectors[1:4], depths)))
        self._chart = sectors.chart[chosen][self._spans.source]

    def integrate(self, panels_a_turn: float = PANELS_A_TURN) -> Sums:
        """The sums by owner."""
        spans, count = self._spans, self._cells.scene.count
        parts = np.ceil(np.abs(spans.length) * (panels_a_turn / 6.3)).astype(int)
        every = np.arange(count)
        items = Items(self._cells.charts.owner[self._chart], every, np.ones(count), every >= 0)
        panels = first_panels(spans, np.maximum(parts, 1), self._decay)
        sums = refine(spans, panels, self._over_rays, items, self._groups, self._rule)
        if len(lost := sums.diverging):
            rays = Rays(
                self._cells.charts,
                self._chart[lost],
                spans.anchor[lost],
                0 * spans.anchor[lost, None],
            )
            self._note_places(rays, np.arange(len(lost)), self._cells.scene.radius[rays.owner] / 8)
        return sums

    def nodes(self, sums: Sums) -> Iterator[Nodes]:
        """The nodes of the final rule, in blocks."""
        turns, weights = nodes_of(self._spans, sums.panels, self._rule)
        for rows in self._blocks(turns):
            rays, found = self._rays(sums.panels.span[rows], turns[rows]), list[Nodes]()
            along = self._along(rays, weights[rows].ravel(), found).value.reshape(turns[rows].shape)
            # What lies beyond an open panel goes to its last ray, as it does to its last node.
            factors = weights[rows]
            factors = factors.astype(along.dtype)
            factors[:, -1] += np.where(sums.tails[rows] != 0, sums.tails[rows] / along[:, -1], 0)
            for dx, dy, masses, ray in found:
                yield Nodes(dx, dy, masses * factors.ravel()[ray], rays.owner[ray])

    def _blocks(self, turns: Array) -> Iterator[slice]:
        size = max(1, ROOTS_AT_ONCE // (turns.shape[1] * (1 + len(self._cells.charts.matrices))))
        return (slice(start, start + size) for start in range(0, len(turns), size))

    def _rays(self, span: Array, turns: Array) -> Rays:
        return Rays(self._cells.charts, self._chart[span], self._spans.anchor[span], turns)

    def _over_rays(self, span: Array, turns: Array, weights: Array) -> Samples:
        blocks = [
            self._along(self._rays(span[rows], turns[rows]), weights[rows].ravel())
            for rows in self._blocks(turns)
        ]
        value, error, noise, mass, signals = (
            np.concatenate(parts, axis=-1) for parts in zip(*(b[:5] for b in blocks), strict=True)
        )
        value, mass = value.reshape(turns.shape), mass.reshape(turns.shape)
        signals = signals.reshape(len(signals), *turns.shape)
        self._sampler.mute(signals, self._cells.charts.owner[self._chart[span]])
        errors = np.array([noise, error - noise]).reshape(2, *turns.shape)
        noise, inherited = (errors * weights).sum(axis=2).astype(float)
        return Samples(value, noise, mass, signals if len(signals) else None, inherited)

    def _along(self, rays: Rays, weight: Array, nodes: list[Nodes] | None = None) -> Sums:
        """The integrals along rays. Their final nodes go to `nodes`, with the ray as the owner."""
        pieces, switches = self._cells.pieces(rays)
        spans = spans_of(pieces.ends, pieces.kinds, pieces.gaps)
        ray, blur = pieces.ray[spans.source], pieces.blurs[spans.side, spans.source]
        # Rounding moves each end of a piece by some part of its blur, and its integral with it.
        shift = pieces.blurs.sum(axis=0) / (pieces.ends[1] - pieces.ends[0]) / ROUNDINGS**2
        shift = shift[spans.source].astype(float)
        order = len(self._rule.nodes)
        probed, size = self._sampler.probed(order), max(1, POINTS_AT_ONCE // order)

        def block(span: Array, t: Array) -> Samples:
            states = {node: state[spans.source[span]] for node, state in switches.items()}
            return self._sampler(rays, ray[span], spans.anchor[span], blur[span], states, t)

        def sample(span: Array, t: Array, weights: Array) -> Samples:
            starts = range(0, max(len(span), 1), size)
            parts = [block(span[s : s + size, None], t[s : s + size]) for s in starts]
            values, noise, _, signals, _ = parts[0] if len(parts) == 1 else _joined(parts)
            self._count(rays.owner[ray[span]], order)
            if not np.isfinite(values.sum()):
                row, column = np.nonzero(~np.isfinite(values))
                self._note_places(rays, ray[span[row]], spans.anchor[span[row]] + t[row, column])
            noise = np.fmax(noise, 0) + np.abs(values[:, probed]) * shift[span, None]
            share = weights[:, probed] / self._rule.weights[probed].sum()
            return Samples(values, (noise * share).sum(axis=1).astype(float), signals=signals)

        items = Items(ray, rays.owner, weight.astype(float), np.abs(rays.turn) > NEAR_CRITICAL)
        panels = first_panels(spans, np.ones(len(ray), int), self._decay)
        sums = refine(spans, panels, sample, items, self._groups, self._rule)
        if len(lost := sums.diverging):
            self._note_places(rays, ray[lost], spans.anchor[lost])
        if nodes is not None:
            nodes.append(self._final_nodes(rays, ray, spans, sums, sample))
        return sums

    def _final_nodes(
        self, rays: Rays, ray: Array, spans: Spans, sums: Sums, sample: object
    ) -> Nodes:
        assert callable(sample)
        span, scene = sums.panels.span, self._cells.scene
        t, weights = nodes_of(spans, sums.panels, self._rule)
        masses = sample(span, t, weights).values * weights
        masses[:, -1] += sums.tails
        where = ray[span, None], spans.anchor[span, None] + t
        dx, dy = (rays.at(offset, *where)[0].ravel() for offset in (scene.u, scene.v))
        return Nodes(dx, dy, masses.ravel(), np.repeat(ray[span], t.shape[1]))

    def _count(self, owner: Array, order: int) -> None:
        self.evaluations += order * np.bincount(owner, minlength=len(self.evaluations))
        self._groups.fail(self.evaluations > self._budget, Failure.TOO_COSTLY)

    def _note_places(self, rays: Rays, ray: Array, distance: Array) -> None:
        scene = self._cells.scene
        for axis, offset in enumerate((scene.u, scene.v)):
            self.places[rays.owner[ray], axis] = rays.at(offset, ray, distance)[0]


def _joined(parts: list[Samples]) -> Samples:
    values, noise = (np.concatenate([part[field] for part in parts]) for field in (0, 1))
    signals = [part.signals for part in parts if part.signals is not None]
    return Samples(values, noise, signals=np.concatenate(signals, axis=1) if signals else None)
