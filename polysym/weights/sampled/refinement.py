"""Gauss rules on charts, raised in order and then quartered until each integral is resolved.

This is the global adaptive scheme of Piessens et al., QUADPACK (1983), section 2.2.2, with all the
charts that exceed their share of the tolerance refined at once.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from polysym.core.precision import Array
from polysym.geometry.patches.charts import Charts
from polysym.weights.sampled.limits import MOST_ROUNDS, ORDERS, POINTS_A_CALL, ROUNDING

# From dx, dy and the patch of each chart, the values in the shape (components, n, n, charts).
Sampler = Callable[[Array, Array, Array], Array]
_EDGE_GAP = 2.0**-24


@lru_cache(maxsize=2 * len(ORDERS))
def unit_rule(order: int, hugs_ends: bool) -> tuple[Array, Array]:
    """Gauss's rule of [0, 1], or Lobatto's with its ends drawn in by a hair.

    The second sees a jump that is close to an end, and never samples the end itself.
    """
    if hugs_ends:
        inner = legendre.Legendre.basis(order - 1).deriv().roots()
        points = np.concatenate([[-1], inner, [1]]) * (1 - _EDGE_GAP)
        weights = np.linalg.solve(legendre.legvander(points, order - 1).T, 2 * np.eye(order)[0])
    else:
        points, weights = legendre.leggauss(order)
    return (1 + points) / 2, weights / 2


class Sums(NamedTuple):
    """Integrals with the last change of each, its rounding, and the integral of the modulus."""

    value: Array
    change: Array
    rounding: Array
    mass: Array

    def at(self, index: Any) -> "Sums":
        """Those that an index picks on the last axis."""
        return Sums(*(array[..., index] for array in self))


def by_owner(values: Array, owner: Array, count: int) -> Array:
    """The sums over the last axis for each owner, added in pairs to keep the rounding small."""
    order = np.argsort(owner, kind="stable")
    present, starts = np.unique(owner[order], return_index=True)
    totals = np.zeros((*values.shape[:-1], count), values.dtype)
    if len(present):
        totals[..., present] = np.add.reduceat(values[..., order], starts, axis=-1)
    return totals


@dataclass(frozen=True)
class _Batch:
    charts: Charts
    level: int
    sums: Sums


class Refinement:
    """The integrals over charts for `count` owners; `owner` has that of each patch."""

    def __init__(
        self, sampler: Sampler, owner: Array, count: int, first_order: int, hugs_ends: bool
    ) -> None:
        self._sampler, self._owner, self._count, self._hugs_ends = sampler, owner, count, hugs_ends
        self._first = min(int(np.searchsorted(ORDERS, first_order)), len(ORDERS) - 2)
        self._batches: list[_Batch] = []
        self.evaluations = np.zeros(count, int)

    def run(self, charts: list[Charts], allowed: Callable[[Sums], Array], budget: Array) -> Sums:
        """Refine until the changes are `allowed`, or an owner's evaluations reach its `budget`."""
        self._batches = [self._started(each, self._first) for each in charts if len(each)]
        for _ in range(MOST_ROUNDS):
            totals, counts = self._totals()
            target = allowed(totals)
            is_open = (totals.change > target) & (self.evaluations < budget)
            if not is_open.any():
                return totals
            self._advance(np.where(is_open, target / np.maximum(counts, 1), np.inf))
        return self._totals()[0]

    def nodes(self) -> Iterator[tuple[Array, ...]]:
        """dx, dy, the areas and the patches of the rules that the refinement ended with."""
        for batch in self._batches:
            for charts, *nodes in self._nodes(batch.charts, batch.level):
                yield *nodes, charts.source

    def _totals(self) -> tuple[Sums, Array]:
        owner = self._owner[np.concatenate([batch.charts.source for batch in self._batches])]
        columns = zip(*(batch.sums for batch in self._batches), strict=True)
        totals = (by_owner(np.concatenate(each, -1), owner, self._count) for each in columns)
        return Sums(*totals), np.bincount(owner, minlength=self._count)

    def _advance(self, share: Array) -> None:
        gathered: dict[tuple[type, int], _Batch] = {}
        for batch in self._batches:
            is_due = (batch.sums.change > share[:, self._owner[batch.charts.source]]).any(axis=0)
            parts = [_Batch(batch.charts.at(~is_due), batch.level, batch.sums.at(~is_due))]
            if len(due := batch.charts.at(is_due)) and batch.level + 1 < len(ORDERS):
                parts.append(self._summed(due, batch.level + 1, batch.sums.value[:, is_due]))
            elif len(due):
                parts.append(self._started(due.quartered(), len(ORDERS) - 4))
            for part in (each for each in parts if len(each.charts)):
                key = type(part.charts), part.level
                gathered[key] = _joined(gathered[key], part) if key in gathered else part
        self._batches = list(gathered.values())

    def _started(self, charts: Charts, level: int) -> _Batch:
        return self._summed(charts, level + 1, self._summed(charts, level, 0).sums.value)

    def _nodes(self, charts: Charts, level: int) -> Iterator[tuple[Any, ...]]:
        step = POINTS_A_CALL // ORDERS[level] ** 2
        for start in range(0, len(charts), step):
            some = charts.at(slice(start, start + step))
            yield some, *some.nodes(*unit_rule(ORDERS[level], self._hugs_ends))

    def _summed(self, charts: Charts, level: int, before: Any) -> _Batch:
        parts = []
        with np.errstate(all="ignore"):
            for some, dx, dy, areas in self._nodes(charts, level):
                values = self._sampler(dx, dy, some.source)
                terms = values * areas
                mass = abs(terms).sum(axis=2).sum(axis=1)
                rounding = ROUNDING * mass + abs(values).mean(axis=(1, 2)) * some.area_roundings()
                parts.append((terms.sum(axis=2).sum(axis=1), rounding, mass))
            value, rounding, mass = (np.concatenate(each, -1) for each in zip(*parts, strict=True))
            change = np.maximum(abs(value - before) - rounding, 0)
        charts_each = np.bincount(self._owner[charts.source], minlength=self._count)
        self.evaluations += charts_each * ORDERS[level] ** 2
        return _Batch(charts, level, Sums(value, change, rounding, mass))


def _joined(first: _Batch, second: _Batch) -> _Batch:
    sums = (np.concatenate(pair, -1) for pair in zip(first.sums, second.sums, strict=True))
    return _Batch(first.charts.joined(second.charts), first.level, Sums(*sums))
