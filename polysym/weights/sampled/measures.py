"""A product with data or callables in it, as points and masses that have its moments."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from polysym.core.digits import short_number
from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array
from polysym.geometry.patches.cutting import Patches, patches_of
from polysym.weights.protocol import Measure
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import Batch
from polysym.weights.sampled.refinement import Sums
from polysym.weights.sampled.rough import are_rough, rough_parts
from polysym.weights.sampled.searched import searched_measure
from polysym.weights.sampled.sums import refinement_of, starting_charts, why_not_finite


class UnresolvedMoments(ConvergenceError):
    """Gauss rules have not settled on a product whose modulus integrates to about `mass`."""

    mass: float


def measures(batch: Batch, degree: int, top: int) -> Iterator[Measure]:
    """The blocks of the measure of a batch of one disc."""
    if len(batch.product.callables) < max(len(batch.product.factors), 1):
        return _on_patches(batch, degree, top, limits.EVALUATIONS_A_DISC)
    try:
        return iter(list(_on_patches(batch, degree, top, limits.EVALUATIONS_OF_A_TRIAL)))
    except UnresolvedMoments as trial:
        mass = trial.mass
    return iter([searched_measure(batch, degree, mass)])


def _on_patches(batch: Batch, degree: int, top: int, budget: int) -> Iterator[Measure]:
    for patches in patches_of(batch.discs, batch.product.knots, limits.PATCHES_A_BLOCK):
        is_rough = are_rough(batch, patches)
        yield from _smooth_measures(batch, patches.at(~is_rough), degree, top, budget)
        for part in rough_parts(batch, patches.at(is_rough), degree):
            totals = Sums(*(array.sum(axis=1) for array in part.sums))
            _require_resolved(batch, totals, limits.ROUGH_TOLERANCES[1] * totals.mass)
            yield part.measure


def _require_resolved(batch: Batch, sums: Sums, allowed: Array) -> None:
    if not np.isfinite(sums.value).all():
        raise why_not_finite(batch)
    if (sums.change > allowed).any():
        advice = "lower the degree"
        if batch.product.callables:
            advice = "beside data a callable must be smooth, so type what is rough as a formula"
        failure = UnresolvedMoments(
            f"the moments of {batch.product!s:.120} are still off by about "
            f"{short_number(sums.change.max())}; {advice}"
        )
        failure.mass = float(sums.mass.max())
        raise failure


def _smooth_measures(
    batch: Batch, patches: Patches, degree: int, top: int, budget: int
) -> Iterator[Measure]:
    if not (charts := starting_charts(batch, patches)):
        return

    def allowed(sums: Sums) -> Array:
        return np.maximum(limits.MOMENT_ERROR * (1 + degree / 8) * sums.mass, sums.rounding)

    refinement = refinement_of(
        batch, patches, partial(_probed, batch, patches, degree, top), patches.owner, 1
    )
    budget += limits.EVALUATIONS_A_PATCH * len(patches.owner) * (1 + top // 2)
    sums = refinement.run(charts, allowed, np.array([budget + 400 * degree * (top + 1)]))
    _require_resolved(batch, sums, allowed(sums))
    for dx, dy, areas, source in refinement.nodes():
        masses = batch.sample(patches, dx, dy, source)[0] * areas
        dx, dy, masses = (array.ravel() for array in np.broadcast_arrays(dx, dy, masses))
        yield Measure(dx, dy, masses)


def _probed(
    batch: Batch, patches: Patches, degree: int, top: int, dx: Array, dy: Array, source: Array
) -> Array:
    """The product, alone and times the fastest wave in r² and phi that a polynomial can hold."""
    (outer,), (inner,) = batch.discs[:2]
    variable = 2 * (dx**2 + dy**2 - inner**2) / ((outer - inner) * (outer + inner)) - 1
    radial = np.cos((degree // 2 + 1) * np.arccos(np.clip(variable, -1, 1)))
    values = batch.sample(patches, dx, dy, source)[0]
    return np.array([values, values * radial * np.exp(1j * top * np.arctan2(dy, dx))])
