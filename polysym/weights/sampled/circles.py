"""The Fourier coefficients of a product on circles, by adaptive rules on arcs between its knots."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.geometry.patches.areas import half_chord
from polysym.geometry.patches.charts import Charts
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import Batch
from polysym.weights.sampled.refinement import Refinement, Sums


class Spectra(NamedTuple):
    """The integrals of w cos(k phi) and w sin(k phi) over a turn, in the shape (2, k, circles).

    `errors` are estimates for each circle, and `masses` are the integrals of |w|.
    """

    values: Array
    errors: Array
    masses: Array


@dataclass(frozen=True)
class _Arcs(Charts):
    """Here u is the angle, and v is not used."""

    def quartered(self) -> Any:
        ends = np.linspace(self.u0, self.u1, 5)
        parts = self.at(np.tile(np.arange(len(self)), 4))
        return replace(parts, u0=ends[:-1].ravel(), u1=ends[1:].ravel())

    def nodes(self, points: Array, weights: Array) -> tuple[Array, Array, Array]:
        angle = self.u0 + points[:, None, None] * (self.u1 - self.u0)
        return angle, angle, weights[:, None, None] * (self.u1 - self.u0)


def spectra(batch: Batch, radii: Array, orders: Array) -> Spectra:
    """The spectra of a batch of one disc, on circles about its centre."""
    knots = batch.product.knots
    arcs = 2 * (len(knots.x) + len(knots.y)) + limits.ARCS_A_CIRCLE + orders.max()
    groups = min(len(radii), len(radii) * arcs * len(orders) // limits.POINTS_A_CALL + 1)
    parts = (_spectra(batch, some, orders) for some in np.array_split(radii, groups))
    return Spectra(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _spectra(batch: Batch, radii: Array, orders: Array) -> Spectra:
    circle, start, end = _arcs(batch, radii, limits.ARCS_A_CIRCLE + 4 * (orders.max() // 4))
    middle = (start + end) / 2
    anchors = radii[circle] * np.array([np.cos(middle), np.sin(middle), np.ones(len(circle))])

    def sample(angle: Array, _: Array, arc: Array) -> Array:
        dx, dy = anchors[2, arc] * np.cos(angle), anchors[2, arc] * np.sin(angle)
        values = batch.point_values(dx, dy, anchors[:, arc])
        values = np.where(np.isinf(values), 0, values)  # a node that rounding put on a singularity
        turns = orders[:, None, None, None] * angle
        return values * np.concatenate([np.ones((1, *angle.shape)), np.cos(turns), np.sin(turns)])

    def allowed(sums: Sums) -> Array:
        return np.broadcast_to(limits.MOMENT_ERROR * sums.mass[0], sums.mass.shape)

    arcs = _Arcs(np.arange(len(circle)), start, end, start, end)
    budget = limits.EVALUATIONS_A_CIRCLE + limits.EVALUATIONS_A_PATCH * np.bincount(circle)
    sums = Refinement(sample, circle, len(radii), 8, True).run([arcs], allowed, budget)
    errors = sums.change.max(axis=0) + sums.rounding[0] * (1 + orders.max() / 4)
    return Spectra(sums.value[1:].reshape(2, len(orders), -1), errors, sums.mass[0])


def _arcs(batch: Batch, radii: Array, least: int) -> tuple[Array, Array, Array]:
    """The circle and the end angles of each arc, from `least` equal ones cut at the knots."""
    knots, radius = batch.product.knots, radii[:, None]
    x, y = knots.x - batch.discs.x, knots.y - batch.discs.y
    x, y = (lines[abs(lines) < radii.max()] for lines in (x, y))
    across, up = np.arctan2(half_chord(radius, x), x), np.arctan2(y, half_chord(radius, y))
    even = np.linspace(0, 2 * np.pi, least + 1) + 0 * radius
    angles = np.sort(np.hstack([even, across, 2 * np.pi - across, up % (2 * np.pi), np.pi - up]))
    circle, place = np.nonzero(angles[:, 1:] > angles[:, :-1])
    return circle, angles[circle, place], angles[circle, place + 1]
