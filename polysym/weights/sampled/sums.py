"""The integrals of a formula times data, and perhaps callables, over many discs."""

from collections.abc import Iterator
from functools import partial, reduce

import numpy as np

from polysym.core.errors import ConvergenceError, InputError, PolysymError, WeightError
from polysym.core.precision import Array
from polysym.core.progress import Progress
from polysym.evaluate.symbols import COORDINATES
from polysym.geometry.patches.areas import areas
from polysym.geometry.patches.charts import Charts, charts_of
from polysym.geometry.patches.cutting import Patches, patches_of, tiles_of
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.numerics.graded.refinement import Failure
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import Batch
from polysym.weights.sampled.refinement import Refinement, Sampler, Sums, by_owner
from polysym.weights.sampled.rough import are_rough, rough_parts

# The discs that a block of work belongs to, their sums, and their evaluations.
_Part = tuple[Array, Sums, Array]


def integrals(batch: Batch, rtol: float, atol: float, most: int | None) -> tuple[Sums, Array]:
    """The sums for each disc, in the shape (components, discs), and the evaluations of each.

    Refinement stops at `most` evaluations a disc; with None, at a number that grows with the data.
    """
    extra, most = (
        (limits.EVALUATIONS_A_PATCH, limits.EVALUATIONS_A_DISC) if most is None else (0, most)
    )
    product = batch.product
    with Progress("data", unit="pieces") as progress:
        if not product.formula.has(*COORDINATES) and all(f.degree == 0 for f in product.factors):
            return _gathered(list(_by_areas(batch, progress)), len(batch))
        atols, budgets = np.full((1, len(batch)), atol), np.full(len(batch), most)
        sums, spent = _gathered(
            list(_by_rules(batch, rtol, atols, budgets, extra, progress)), len(batch)
        )
        # Each block met the tolerance on its own, which is too little if they cancel each other.
        again = np.flatnonzero(~is_resolved(sums, rtol, atol) & ((spent < most) | bool(extra)))
        if len(again := again[np.isfinite(sums.value[:, again]).all(axis=0)]):
            atols, budgets = (
                np.maximum(atol, rtol * abs(sums.value[:, again])),
                np.maximum(most - spent[again], 0),
            )
            parts = list(_by_rules(batch.at(again), 0, atols, budgets, extra, progress))
            better, more = _gathered(parts, len(again))
            for total, part in zip(sums, better, strict=True):
                total[:, again] = np.where(
                    better.change < sums.change[:, again], part, total[:, again]
                )
            spent[again] += more
        return sums, spent


def is_resolved(sums: Sums, rtol: float, atol: float) -> Array:
    """Whether each disc meets the tolerance, or has come down to the rounding of its terms."""
    with np.errstate(invalid="ignore"):
        allowed = np.maximum(atol, rtol * abs(sums.value)) - sums.rounding
    is_met = sums.change <= np.maximum(allowed, 2 * sums.rounding)
    return (is_met & np.isfinite(sums.value)).all(axis=0)


def _gathered(parts: list[_Part], count: int) -> tuple[Sums, Array]:
    owners, sums, evaluations = zip(*parts, strict=True)
    total = partial(by_owner, owner=np.concatenate(owners), count=count)
    # A part without any point does not know how many components there are.
    rows = max(len(each.value) for each in sums)
    columns = (
        np.concatenate([np.broadcast_to(a, (rows, a.shape[1])) for a in each], axis=-1)
        for each in zip(*sums, strict=True)
    )
    with np.errstate(invalid="ignore", over="ignore"):
        return Sums(*map(total, columns)), total(np.concatenate(evaluations))


def _by_areas(batch: Batch, progress: Progress) -> Iterator[_Part]:
    """Where the product is constant on each patch, the areas of the patches are all it takes."""
    discs, factors = batch.discs, batch.product.factors
    scale = np.broadcast_to(batch.formula_values(discs.x, discs.y, slice(None)), len(batch))
    for tiles in tiles_of(discs, batch.product.knots):
        count, (is_met, is_whole) = len(tiles.owner), tiles.overlaps()
        center = discs.x[tiles.owner, None, None], discs.y[tiles.owner, None, None]
        samples = (factor.sample(*tiles.anchor, center, tiles.anchor) for factor in factors)
        is_cut = is_met ^ is_whole
        cut = tiles._replace(owner=np.arange(count)).patches(is_cut)
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.broadcast_to(reduce(np.multiply, samples), is_met.shape)
            terms = np.where(is_whole, values, 0)
            terms *= np.diff(tiles.x, axis=2)
            heights, on_rim = np.diff(tiles.y, axis=1)[..., 0], values[is_cut]
            rim_terms = on_rim * areas(cut)
            arcs = abs(on_rim) * cut.r1 * (cut.x1 - cut.x0 + cut.y1 - cut.y0)
            rim, rim_mass, arcs = by_owner(
                np.array([rim_terms, abs(rim_terms), arcs]), cut.owner, count
            )
            value = (terms.sum(axis=2) * heights).sum(axis=1) + rim
            mass = (np.abs(terms, out=terms).sum(axis=2) * heights).sum(axis=1) + rim_mass
            rounding, size = limits.ROUNDING * (mass + arcs / 8), abs(scale[tiles.owner])
            columns = value * scale[tiles.owner], 0 * size, rounding * size, mass * size
        pixels = np.count_nonzero(is_met.reshape(count, -1), axis=1)
        progress.advance(int(pixels.sum()))
        yield tiles.owner, Sums(*(column[None] for column in columns)), pixels


def _by_rules(
    batch: Batch, rtol: float, atols: Array, budgets: Array, extra: int, progress: Progress
) -> Iterator[_Part]:
    """Gauss rules on the patches. Each block takes its share of `atols`.

    It spends from `budgets`, to which each patch adds `extra` evaluations.
    """
    discs, budgets = batch.discs, budgets.copy()
    whole_areas = np.pi * (discs.radius - discs.inner_radius) * (discs.radius + discs.inner_radius)
    for patches in patches_of(discs, batch.product.knots, limits.PATCHES_A_BLOCK):
        is_rough = are_rough(batch, patches)
        for part in rough_parts(batch, patches.at(is_rough), 0):
            yield part[:3]
            progress.advance(len(part.owner))
        patches = patches.at(~is_rough)
        owners, local = np.unique(patches.owner, return_inverse=True)
        budgets[owners] += extra * np.bincount(local)
        least = np.zeros((1, len(owners)))
        if atols.any():
            least = atols[:, owners] * np.bincount(local, areas(patches)) / whole_areas[owners]

        def allowed(sums: Sums, least: Array = least) -> Array:
            return np.maximum(np.maximum(least, rtol * abs(sums.value)) / 2, sums.rounding)

        refinement = refinement_of(
            batch, patches, partial(batch.sample, patches), local, len(owners)
        )
        if charts := starting_charts(batch, patches):
            sums = refinement.run(charts, allowed, budgets[owners])
            budgets[owners] -= refinement.evaluations
            yield owners, sums, refinement.evaluations
        progress.advance(len(local))


def refinement_of(
    batch: Batch, patches: Patches, sampler: Sampler, owner: Array, count: int
) -> Refinement:
    """A refinement that starts from the rule that the factors call for."""
    if batch.product.callables:
        sizes = np.maximum(patches.x1 - patches.x0, patches.y1 - patches.y0)
        are_small = (sizes < limits.SMALL_CHART * batch.discs.radius[patches.owner]).all()
        return Refinement(
            sampler, owner, count, 3 if are_small else limits.FIRST_ORDER_OF_A_CALLABLE, True
        )
    degree = sum(factor.degree or 0 for factor in batch.product.factors)
    return Refinement(sampler, owner, count, degree // 2 + 2, False)


def starting_charts(batch: Batch, patches: Patches) -> list[Charts]:
    """The charts of the patches; for a callable, small enough to show its features."""
    done, waiting = [], charts_of(patches)
    share = limits.WIDEST_CHART_OF_A_CALLABLE if batch.product.callables else np.inf
    widest = share * batch.discs.radius[patches.owner]
    while waiting := [charts for charts in waiting if len(charts)]:
        masks = [charts.extents() > widest[charts.source] for charts in waiting]
        done += [charts.at(~is_wide) for charts, is_wide in zip(waiting, masks, strict=True)]
        waiting = [
            charts.at(is_wide).quartered() for charts, is_wide in zip(waiting, masks, strict=True)
        ]
    return [charts for charts in done if len(charts)]


def why_not_finite(batch: Batch) -> PolysymError:
    """The error for a batch of one disc, over which the product has no finite integral."""
    disc, formula = batch.discs.at(0), batch.product.formula
    try:
        batch.product.require_data(disc)
    except InputError as fault:
        return fault
    found = integrate_formula([formula], batch.domain, Goal(mass_tol=1e-6), batch.values)
    place = ", ".join(f"{each:.6g}" for each in found.place[0] + disc[2:])
    if found.failure[0] == Failure.DIVERGENT:
        return WeightError(f"{formula!s:.120} is not integrable near (x, y) = ({place})")
    if found.failure[0] == Failure.NOT_FINITE:
        return WeightError(f"{formula!s:.120} is not a finite real number at (x, y) = ({place})")
    return ConvergenceError(
        f"float64 cannot resolve {batch.product!s:.120}: it overflows, or a singularity of the "
        "formula lies a rounding error away from a knot or from the rim"
    )
