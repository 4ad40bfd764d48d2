"""An integral over the domain as a sum of integrals over patches."""

import itertools
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.time_limit import within
from polysym.evaluate.singularities import nodes, singular_arguments, switch_arguments
from polysym.geometry.charts.atlases import Atlases
from polysym.geometry.charts.charts import Chart, with_real_switches
from polysym.geometry.charts.corners import patches_of
from polysym.geometry.charts.explicit import cells_of
from polysym.geometry.charts.implicit.regions import Region, regions_of
from polysym.geometry.charts.limits import ALGEBRA_SECONDS, MAX_CELLS, MAX_SUMMANDS
from polysym.geometry.charts.patches import Patch
from polysym.geometry.charts.unproved import NOT_REAL, Unproved
from polysym.geometry.domain import Domain


def _patches(atlas: list[Chart]) -> list[Patch]:
    pairs = (pair for c in atlas for pair in cells_of(c.formula, c.box, c.limits))
    if len(cells := list(itertools.islice(pairs, MAX_CELLS + 1))) > MAX_CELLS:
        raise Unproved(f"its kinks and singularities cut the domain in over {MAX_CELLS} cells")
    return [patch for cell, branch in cells for patch in patches_of(cell, branch)]


def _rough_parts(formula: sp.Expr) -> frozenset[sp.Expr]:
    return frozenset(a for n in nodes(formula) for a in singular_arguments(n) + switch_arguments(n))


def _summands(formula: sp.Expr) -> list[sp.Expr]:
    """Terms that add up to a formula, with products multiplied out where that parts curves."""
    if formula.is_Add and _rough_parts(formula):
        terms = [part for whole in formula.args for part in _summands(whole)]
    elif formula.is_Mul:
        choices = itertools.product(*map(_summands, formula.args))
        terms = [sp.Mul(*choice) for choice in itertools.islice(choices, MAX_SUMMANDS + 1)]
    else:
        return [formula]
    groups = sp.sift(terms, _rough_parts).values()
    return [sp.Add(*group) for group in groups] if len(terms) <= MAX_SUMMANDS else [formula]


def _by_algebra(atlases: Atlases) -> list[Patch] | None:
    """The patches of the first atlas in which all curves have formulas, and all are regular."""
    fallback = None
    for atlas in atlases.for_algebra():
        try:
            patches = _patches(atlas)
        except PolysymError:
            continue
        for patch in patches:
            patch.require_known_functions()
        if all(patch.is_regular for patch in patches):
            return patches
        if fallback is None and all(patch.is_bounded for patch in patches):
            fallback = patches
    return fallback


@dataclass(frozen=True)
class Resolution:
    """An integral as the sum of those over patches, and over regions that are still to be cut."""

    patches: list[Patch]
    regions: list[Region]

    @property
    def is_real(self) -> bool:
        return all(p.is_real for p in self.patches) and all(r.is_real for r in self.regions)


def _resolved(formula: sp.Expr, domain: Domain) -> Resolution:
    patches, unsolved = [], []
    for atlases in (summands := [Atlases(part, domain) for part in _summands(formula)]):
        found = _by_algebra(atlases)
        patches += found or []
        unsolved += [atlases] if found is None else []
    # The singularities of the summands may cancel in their sum.
    if (
        unsolved
        and len(summands) > 1
        and (found := _by_algebra(Atlases(formula, domain))) is not None
    ):
        return Resolution(found, [])
    charts = (chart for atlases in unsolved for chart in atlases.for_any_curves())
    return Resolution(patches, [region for chart in charts for region in regions_of(chart)])


@lru_cache(maxsize=64)
def resolution_of(formula: sp.Expr, domain: Domain) -> Resolution:
    """The patches and regions for the integral of a formula in x, y, r and phi."""
    found = within(ALGEBRA_SECONDS, lambda: _resolved(with_real_switches(formula), domain), None)
    if found is None:
        raise Unproved(
            f"its kinks and singularities were not resolved within {ALGEBRA_SECONDS:g} s"
        )
    if not (formula.has(sp.I) or found.is_real):
        raise Unproved(NOT_REAL)
    return found
