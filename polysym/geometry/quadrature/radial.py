"""The adaptive rule along rays, and what one pass over a batch of integrals keeps account of."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.values import Values
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.limits import NEAR_CRITICAL, ROUNDINGS
from polysym.geometry.cells.pieces import Pieces
from polysym.geometry.cells.rays import Rays
from polysym.geometry.quadrature.limits import POINTS_AT_ONCE
from polysym.geometry.quadrature.orders import Allowance, Resolution
from polysym.geometry.quadrature.sampling import Sampler
from polysym.numerics.graded.panels import first_panels, nodes_of, spans_of
from polysym.numerics.graded.refinement import Failure, Groups, Items, Samples, Sums, refine
from polysym.numerics.graded.rule import panel_rule

# Takes pieces, their anchors and blurs, and distances from those. Gives values and their errors.
Jacobian = Callable[[Array, Array, Array, Array], tuple[Array, Array]]


class Nodes(NamedTuple):
    """Points as offsets from the centre, with the `masses` that the formula gives them."""

    dx: Array
    dy: Array
    masses: Array
    owner: Array


class RadialRule:
    """Integrals along rays.

    Afterwards `groups.failure` says which owners have no value, `places` holds for those a point
    near the cause, and `evaluations` counts the samples of each.
    """

    def __init__(self, cells: Decomposition, allowance: Allowance, plan: Resolution) -> None:
        self.cells, count = cells, cells.scene.count
        self.sampler, self._rule = Sampler(cells), panel_rule(plan.order, cells.scene.real)
        self._budget, self._density = allowance.budget, plan.density / cells.scene.radius
        self.evaluations, self.places = np.zeros(count, int), np.full((count, 2), np.nan)
        decay, reaches = -0.8 * float(np.log(allowance.guess)), self.sampler.reaches
        peaks = np.full((len(reaches), count), np.nan)
        mass, failure = np.zeros(count), np.zeros(count, int)
        self.groups = Groups(allowance.share, decay, mass, failure, peaks, reaches, allowance.floor)

    def integrate(
        self,
        rays: Rays,
        pieces: Pieces,
        switches: Values,
        weight: Array,
        jacobian: Jacobian | None = None,
        nodes: list[Nodes] | None = None,
    ) -> Sums:
        """The sums by ray. `weight` says how much each ray counts in its owner's integral.

        The Jacobian is the distance from the pole, unless another is given. The final nodes are
        added to `nodes`, with their rays as owners.
        """
        spans, rule = spans_of(pieces.ends, pieces.kinds, pieces.gaps), self._rule
        ray, blur = pieces.ray[spans.source], pieces.blurs[spans.side, spans.source]
        owner, order = rays.owner[ray], len(rule.nodes)
        # Rounding moves each end of a piece by some part of its blur, and its integral with it.
        shift = (pieces.blurs[0] + pieces.blurs[1]) / (pieces.ends[1] - pieces.ends[0])
        shift = (shift[spans.source] / ROUNDINGS**2).astype(float)
        probed, size = self.sampler.probed(order), max(1, POINTS_AT_ONCE // order)
        probe_weight = rule.weights[probed].sum()

        def block(span: Array, t: Array) -> Samples:
            rows, piece = span[:, None], spans.source[span]
            states = {node: state[piece, None] for node, state in switches.items()}
            anchor = spans.anchor[rows]
            found = self.sampler(rays, ray[rows], anchor, blur[rows], states, t)
            sizes = np.abs(found.values[:, probed])
            noise = np.fmax(found.noise, 0) + sizes * shift[rows]
            if jacobian is None:
                factor = anchor + t
                return found._replace(values=found.values * factor, noise=noise * factor[:, probed])
            factor, error = jacobian(piece, anchor[:, 0], blur[span], t)
            noise = noise * factor[:, probed] + sizes * error[:, probed]
            return found._replace(values=found.values * factor, noise=noise)

        def sample(span: Array, t: Array, weights: Array) -> Samples:
            starts = range(0, max(len(span), 1), size)
            parts = [block(span[start : start + size], t[start : start + size]) for start in starts]
            values, noise, _, signals, _ = parts[0] if len(parts) == 1 else _joined(parts)
            self.evaluations += order * np.bincount(owner[span], minlength=len(self.evaluations))
            if (is_spent := self.evaluations > self._budget).any():
                self.groups.fail(is_spent, Failure.TOO_COSTLY)
            noise = (noise * weights[:, probed]).sum(axis=1) / probe_weight
            if not np.isfinite(values.sum()):
                row, column = np.nonzero(~np.isfinite(values))
                self.note_places(rays, ray[span[row]], spans.anchor[span[row]] + t[row, column])
            return Samples(values, noise.astype(float), signals=signals)

        is_telling = (np.abs(rays.turn) > NEAR_CRITICAL) | (jacobian is not None)
        items = Items(ray, rays.owner, weight.astype(float), is_telling)
        parts = np.maximum(np.ceil(np.abs(spans.length) * self._density[owner]), 1).astype(int)
        panels = first_panels(spans, parts, self.groups.decay)
        sums = refine(spans, panels, sample, items, self.groups, rule)
        if len(lost := sums.diverging):
            self.note_places(rays, ray[lost], spans.anchor[lost])
        if nodes is not None:
            span, scene = sums.panels.span, self.cells.scene
            t, weights = nodes_of(spans, sums.panels, rule)
            masses = sample(span, t, weights).values * weights
            masses[:, -1] += sums.tails
            where = ray[span, None], spans.anchor[span, None] + t
            dx, dy = (rays.at(offset, *where)[0].ravel() for offset in (scene.u, scene.v))
            nodes.append(Nodes(dx, dy, masses.ravel(), np.repeat(ray[span], order)))
        return sums

    def note_places(self, rays: Rays, ray: Array, distance: Array) -> None:
        """Keep these points as the places at which their owners fail."""
        for axis, offset in enumerate((self.cells.scene.u, self.cells.scene.v)):
            self.places[rays.owner[ray], axis] = rays.at(offset, ray, distance)[0]


def _joined(parts: list[Samples]) -> Samples:
    values = np.concatenate([part.values for part in parts])
    noise = np.concatenate([part.noise for part in parts])
    signals = [part.signals for part in parts if part.signals is not None]
    return Samples(values, noise, signals=np.concatenate(signals, axis=1) if signals else None)
