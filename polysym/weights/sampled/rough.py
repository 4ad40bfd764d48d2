"""The patches on which the formula is not plainly analytic, and their measures from its cells.

Each such patch is one integral of a batch: the formula times the patch's indicator, with the
patch's edges as parameters. So whatever cut or singularity a formula can have, data can lie under.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import sympy as sp

from polysym.core.edges import Kind
from polysym.core.precision import Array
from polysym.evaluate.symbols import r, x, y
from polysym.evaluate.tape.graph import Node, Untranslatable
from polysym.evaluate.tape.intervals import (
    Interval,
    apply_to_intervals,
    as_interval,
    cosine_range,
    product,
    sine_range,
)
from polysym.evaluate.tape.structure import real_part
from polysym.geometry.cells.levels import Levels
from polysym.geometry.cells.scene import Scene
from polysym.geometry.patches.cutting import Patches
from polysym.geometry.quadrature.measure import discrete_measure
from polysym.numerics.graded.refinement import Failure
from polysym.weights.protocol import Measure
from polysym.weights.sampled import limits
from polysym.weights.sampled.batch import Batch
from polysym.weights.sampled.refinement import Sums, by_owner

_EDGES = {
    coordinate: sp.symbols(f"{coordinate}[low] {coordinate}[high]", real=True)
    for coordinate in (x, y, r)
}
_WAVES = {coordinate: sp.Symbol(f"{coordinate}[wave]", real=True) for coordinate in _EDGES}
_GENERIC_ANGLE = 0.6173


def are_rough(batch: Batch, patches: Patches) -> Array:
    """Whether a cut crosses each patch, a singularity is near it, or it may hide a narrow peak."""
    owners, local = np.unique(patches.owner, return_inverse=True)
    is_rough = np.zeros(len(local), bool)
    try:
        with np.errstate(all="ignore"):
            scene = Scene(batch.domain, batch.at(owners).values, count=len(owners))
            levels = Levels(scene, scene(batch.product.formula.as_coeff_Mul()[1]))
            for level, kind in levels.kinds.items():
                is_followed = kind is Kind.REGULAR and level in levels.bounds
                if level == scene.square and kind <= Kind.ROOT:
                    is_followed = _is_mild_at_center(batch, owners)
                if not is_followed:
                    low, high = _range(scene, level, patches, local)
                    margin = 0 if kind is Kind.REGULAR else limits.NEAR_SINGULAR * (high - low)
                    is_rough |= ~((low >= margin) | (high <= -margin))
            for node in scene.exponents | scene.fronts:
                is_rough |= _are_steep(
                    *_range(scene, real_part(scene.tape, node), patches, local), local
                )
    except Untranslatable:
        return ~np.zeros_like(is_rough)
    return is_rough


def _is_mild_at_center(batch: Batch, owners: Array) -> bool:
    """Whether a formula in whole powers of r grows at most as 1/r, which polar charts absorb."""
    radii = np.array([[1e-10], [1e-20]]) * batch.discs.radius[owners]
    cosine, sine = np.cos(_GENERIC_ANGLE), np.sin(_GENERIC_ANGLE)
    outer, inner = abs(batch.formula_values(radii * cosine, radii * sine, owners)) * radii
    return bool((inner <= 10 * outer).all())


def _range(scene: Scene, node: Node, patches: Patches, owner: Array) -> Interval:
    """About the least and the greatest value of a node on each patch."""
    _, x0, x1, y0, y1, r0, r1 = patches
    near, far = patches.distances()
    radii = np.maximum(near, r0), np.minimum(far, r1)
    corners = np.arctan2([y0, y0, y1, y1], [x0, x1, x0, x1]) % (2 * np.pi)
    meets_axis = (y0 <= 0) & (y1 >= 0)
    first = np.where(meets_axis, 0, corners.min(axis=0))
    last = np.where(meets_axis, 2 * np.pi, corners.max(axis=0))
    # A ring fills little of the square about it, so it is taken in arcs.
    is_ring = ((x1 - x0 >= 2 * r1) & (y1 - y0 >= 2 * r1)).all()
    ends = np.linspace(first, last, 1 + (limits.ARCS_A_RING if is_ring else 1))
    angles = ends[:-1], ends[1:]
    inputs = {
        scene.u: product(radii, cosine_range(angles)) if is_ring else (x0[None], x1[None]),
        scene.v: product(radii, sine_range(angles)) if is_ring else (y0[None], y1[None]),
        scene.square: (radii[0] ** 2, radii[1] ** 2),
        scene.angle: angles,
    }
    low, high = as_interval(scene.plan([node], inputs).run(owner, inputs, apply_to_intervals)[0])
    return (low + 0 * angles[0]).min(axis=0), (high + 0 * angles[0]).max(axis=0)


def _are_steep(low: Array, high: Array, owner: Array) -> Array:
    """Whether an exponent varies much on a patch, near its zero or near its greatest value."""
    reached = np.full(owner.max() + 1, limits.LEAST_EXPONENT)
    np.fmax.at(reached, owner, low)
    span = limits.STEEP_SPAN
    is_remote = (high < np.minimum(reached[owner] - 2 * span, -span)) | (low > span)
    return ~((high - low <= span) | is_remote)


class _Measure(NamedTuple):
    """Points with the formula's `masses`, and the number of the patch of each, among `patches`.

    `errors` has an estimate for each patch, relative to factors of modulus 1. It is infinite if the
    patch has no measure.
    """

    patches: Patches
    dx: Array
    dy: Array
    masses: Array
    source: Array
    errors: Array
    evaluations: Array


class RoughPart(NamedTuple):
    """For each of some patches its disc, its sums and its evaluations; and their joint measure."""

    owner: Array
    sums: Sums
    evaluations: Array
    measure: Measure


def rough_parts(batch: Batch, patches: Patches, degree: int) -> Iterator[RoughPart]:
    """The product on rough patches, a group at a time, as measures that are good to a degree."""
    for start in range(0, len(patches.owner), limits.ROUGH_PATCHES_A_BLOCK):
        group = patches.at(slice(start, start + limits.ROUGH_PATCHES_A_BLOCK))
        if not batch.product.callables:
            yield _part(batch, _measure(batch, group, degree))
            continue
        first, *others = limits.DEGREES_OF_A_CALLABLE
        part = _part(batch, _measure(batch, group, degree + first))
        for more in others:
            before, part = part, _part(batch, _measure(batch, group, degree + more))
            change = np.maximum(abs(part.sums.value - before.sums.value) - part.sums.rounding, 0)
            spent = before.evaluations + part.evaluations
            part = part._replace(
                sums=part.sums._replace(change=change + part.sums.change), evaluations=spent
            )
            if not (change.sum(axis=1) > part.sums.rounding.sum(axis=1)).any():
                break
        yield part


def _part(batch: Batch, measure: _Measure) -> RoughPart:
    patches, dx, dy, masses, source, errors, evaluations = measure
    blocks = len(dx) // limits.POINTS_A_CALL + 1
    pieces = zip(*(np.array_split(array, blocks) for array in (dx, dy, source)), strict=True)
    with np.errstate(invalid="ignore", over="ignore"):
        terms = (
            np.concatenate([batch.factor_values(patches, *each) for each in pieces], -1) * masses
        )
        value, mass, bare = (
            by_owner(a, source, len(errors)) for a in (terms, abs(terms), abs(masses))
        )
        is_lost = np.isinf(errors)
        error = mass * np.where(is_lost | (bare == 0), 0, errors / np.where(bare > 0, bare, 1))
        rounding = limits.ROUNDING * mass + np.minimum(error, limits.ROUGH_TOLERANCES[0] * mass)
        sums = Sums(
            np.where(is_lost, np.nan, value), np.maximum(error - rounding, 0), rounding, mass
        )
    return RoughPart(patches.owner, sums, evaluations, Measure(dx, dy, terms[0]))


def _measure(batch: Batch, patches: Patches, degree: int) -> _Measure:
    """A measure for the formula times the data's polynomials times any of a total degree."""
    factors, values = _restricted(batch, patches)
    count = len(patches.owner)
    errors, evaluations = np.full(count, np.inf), np.zeros(count, int)
    parts, waiting = [], np.arange(count)
    # A sliver is known to few digits of its own, and needs no more.
    for tolerance in limits.ROUGH_TOLERANCES:
        own = {symbol: array[waiting] for symbol, array in values.items()}
        *nodes, source, found = discrete_measure(
            factors, batch.domain, degree, own, tolerance=tolerance
        )
        parts.append((*nodes, waiting[source]))
        has_underflowed = found.mass < limits.LEAST_MASS
        errors[waiting] = np.where(found.is_met, found.error, np.where(has_underflowed, 0, np.inf))
        evaluations[waiting] += found.evaluations
        is_open = np.isinf(errors[waiting]) & (found.failure != Failure.DIVERGENT)
        if not len(waiting := waiting[is_open]):
            break
    dx, dy, masses, source = map(np.concatenate, zip(*parts, strict=True))
    center = (array[patches.owner[source]] for array in batch.discs[2:])
    places = dict(zip(_EDGES, (*map(np.add, center, (dx, dy)), np.hypot(dx, dy)), strict=True))
    waves = (
        np.cos(values[wave][source] * (places[c] - values[_EDGES[c][0]][source]))
        for c, wave in _WAVES.items()
        if wave in values
    )
    # The formula's coefficient is kept from the cells, whose range of numbers is narrower.
    scale = float(batch.product.formula.as_coeff_Mul()[0])
    masses = masses * scale / (1 + sum(waves) / 4)
    return _Measure(patches, dx, dy, masses, source, errors * (abs(scale) or 1), evaluations)


def _restricted(batch: Batch, patches: Patches) -> tuple[list[sp.Expr], dict[sp.Symbol, Array]]:
    """The formula, the indicator of a patch, and a probe; and their parameters for each patch.

    The probe is 1 plus waves that are as hard to integrate over the patch as its polynomials. It
    makes the cells' rules fine enough for those, and is divided out again.
    """
    own, knots = batch.at(patches.owner), batch.product.knots
    outer, inner = own.discs[:2]
    sides = {
        x: (knots.x, own.discs.x, patches.x0, patches.x1, -outer),
        y: (knots.y, own.discs.y, patches.y0, patches.y1, -outer),
        r: (knots.r, 0, patches.r0, patches.r1, inner),
    }
    factors, probe, values = [batch.product.formula.as_coeff_Mul()[1]], sp.S.One, dict(own.values)
    for coordinate, (lines, middle, low, high, least) in sides.items():
        if not len(lines):
            continue
        start, end = _EDGES[coordinate]
        # The edges are the knots themselves. One that only closes the disc is moved clear of it.
        values[start] = np.where(low > least, _nearest(lines, middle + low), middle - 2 * outer)
        values[end] = np.where(high < outer, _nearest(lines, middle + high), middle + 2 * outer)
        factors += [sp.Heaviside(coordinate - start), sp.Heaviside(end - coordinate)]
        degree = sum(f.degree or 0 for f in batch.product.factors if coordinate in f.takes)
        if degree:
            values[_WAVES[coordinate]] = degree / np.maximum(high - low, np.diff(lines).min())
            probe += sp.cos(_WAVES[coordinate] * (coordinate - start)) / 4
    return [*factors, probe], values


def _nearest(knots: Array, places: Array) -> Array:
    return knots[np.searchsorted((knots[1:] + knots[:-1]) / 2, places)]
