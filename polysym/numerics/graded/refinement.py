"""The adaptive loop: all panels are sampled together, and those that fail are split.

The error of a panel is taken to be the size of its last Legendre coefficients. That is the error
of interpolation; the Gauss sum is far better, so the estimate is safe unless a feature is unseen.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.graded.panels import (
    DEEPEST,
    OPEN,
    Panels,
    Spans,
    joined,
    nodes_of,
    split,
)
from polysym.numerics.graded.rule import PanelRule
from polysym.numerics.graded.signals import hides_a_peak
from polysym.numerics.graded.tails import fitted_tails
from polysym.numerics.limits import ADAPTIVE_ROUNDS, FEW_PANELS
from polysym.numerics.resolution import tail_sizes

# An item that weighs less than this part of its group is held to the error of one that does.
_LIGHT = 1 / 512
# Coefficients that stall below this many roundings of the samples are noise that nobody foresaw.
_STALLED = 2.0**14


class Failure(IntEnum):
    """Why an integral has no value. A later one overrules an earlier one."""

    NONE = 0
    UNRESOLVED = 1
    TOO_COSTLY = 2
    NOT_FINITE = 3
    DIVERGENT = 4


class Samples(NamedTuple):
    """By panel and node: the `values`, their `sizes` if not their moduli, and any `signals`.

    By panel, `noise` is the effect of rounding, and `inherited` any further error of the values.
    """

    values: Array
    noise: Array
    sizes: Array | None = None
    signals: Array | None = None
    inherited: Array | float = 0.0


@dataclass
class Groups:
    """What the items of each group share. `refine` updates it.

    `mass` is the largest estimate so far of the weighted integral of the modulus. `peaks` holds
    the highest value seen of each signal, and `reaches` how far below that a signal matters.
    """

    share: Array  # the error that a panel may have, as a part of the mass
    decay: float  # see `first_panels`
    mass: Array
    failure: Array
    peaks: Array
    reaches: Array
    floor: float = 0.0  # an error that any panel may have, whatever the mass

    def fail(self, groups: Array, failure: Failure) -> None:
        """Note a failure in some groups, unless they have a later one."""
        if len(groups):
            self.failure[groups] = np.maximum(self.failure[groups], int(failure))


class Items(NamedTuple):
    """The integrals to be found. Each is the sum over some spans, and has a weight in its group.

    Only one that `is_telling` can show that its group diverges.
    """

    of_span: Array
    group: Array
    weight: Array
    is_telling: Array


class Sums(NamedTuple):
    """By item: the integral, its error, the `noise` within that, and the integral of the modulus.

    `panels` are the final ones, `tails` what lies beyond each, and `diverging` lists spans.
    """

    value: Array
    error: Array
    noise: Array
    mass: Array
    signals: Array
    panels: Panels
    tails: Array
    diverging: Array


Sampler = Callable[[Array, Array, Array], Samples]  # takes spans, distances and weights by panel


def refine(
    spans: Spans, panels: Panels, sample: Sampler, items: Items, groups: Groups, rule: PanelRule
) -> Sums:
    """Integrate until each panel meets its share of the tolerance, or its group has failed."""
    count, eps = len(items.group), np.finfo(rule.nodes.dtype).eps
    kept, settled_mass, diverging = [], np.zeros(count), []
    tops = np.full((len(groups.peaks), count), np.nan)
    parent_error = np.full(len(spans.length), np.inf)
    for turn in range(ADAPTIVE_ROUNDS + 1):
        distances, weights = nodes_of(spans, panels, rule)
        values, noise, sizes, signals, inherited = sample(panels.span, distances, weights)
        terms, item = values * weights, items.of_span[panels.span]
        group, value = items.group[item], terms.sum(axis=1)
        mass = (np.abs(terms) if sizes is None else sizes * weights).sum(axis=1).astype(float)
        error = tail_sizes((terms @ rule.tail).T).astype(float)
        noise = noise + eps * mass
        tail, tail_error, grows = (
            np.zeros_like(value),
            np.zeros(len(item)),
            np.zeros(len(item), bool),
        )
        if len(rows := np.flatnonzero(panels.map == OPEN)):
            width = panels.high[rows] - panels.low[rows]
            tail[rows], tail_error[rows], grows[rows] = fitted_tails(terms[rows], width, rule)
            grows &= noise < mass / 1000
            diverges = grows & (panels.high >= DEEPEST) & items.is_telling[item]
            groups.fail(group[diverges], Failure.DIVERGENT)
            diverging.append(panels.span[diverges])
        groups.fail(group[~np.isfinite(mass)], Failure.NOT_FINITE)
        item_mass = settled_mass + np.bincount(item, mass, count)
        seen = np.bincount(items.group, item_mass * items.weight, len(groups.mass))
        groups.mass = np.fmax(groups.mass, seen)
        scale = np.maximum(item_mass, _LIGHT * groups.mass[items.group] / items.weight)[item]
        allowed = np.maximum(groups.share[group] * scale, 2 * (noise + inherited) + groups.floor)
        has_stalled = (error < _STALLED * eps * mass) & (16 * error > parent_error[panels.span])
        is_rough = (error > allowed) & ~has_stalled
        if signals is not None:
            top = np.fmax.reduce(signals, axis=2)
            for peaks, highest, row in zip(groups.peaks, tops, top, strict=True):
                np.fmax.at(peaks, group, row)
                np.fmax.at(highest, item, row)
            is_rough |= hides_a_peak(signals, groups.peaks[:, group] - groups.reaches[:, None])
        is_short = ((tail_error > allowed) | grows) & (panels.high < spans.depth[panels.span])
        fails = (is_rough | is_short) & (groups.failure[group] == 0)
        if turn == ADAPTIVE_ROUNDS:
            groups.fail(group[fails], Failure.UNRESOLVED)
            fails[:] = False
        is_done = not fails.any()
        done = slice(None) if is_done else np.flatnonzero(~fails)
        whole_error = error + tail_error + noise + inherited
        columns = item, value + tail, whole_error, noise, mass + np.abs(tail), tail
        kept.append([*(column[done] for column in columns), panels.taken(done)])
        if is_done:
            break
        settled_mass += np.bincount(item[done], mass[done], count)
        failed = np.flatnonzero(fails)
        parent_error[:] = np.inf
        np.minimum.at(parent_error, panels.span[failed], error[failed])
        # While the arrays are small, a round costs more than its samples do.
        is_far_off = (error[failed] > allowed[failed] ** 0.3 * mass[failed] ** 0.7) | ~(
            error[failed] > allowed[failed]
        )
        parts = np.where(is_far_off | (len(failed) <= FEW_PANELS), 4, 2)
        panels = split(spans, panels.taken(failed), parts, groups.decay, ~is_rough[failed])
    *arrays, final = zip(*kept, strict=True)
    item, value, error, noise, mass, tail = (
        a[0] if len(a) == 1 else np.concatenate(a) for a in arrays
    )
    total = np.zeros(count, np.result_type(value, np.longdouble))
    np.add.at(total, item, value.astype(total.dtype))
    error, noise, mass = (np.bincount(item, a.astype(float), count) for a in (error, noise, mass))
    spans_lost = np.concatenate(diverging) if diverging else item[:0]
    value = total.astype(value.dtype)
    return Sums(value, error, noise, mass, tops, joined(list(final)), tail, spans_lost)
