"""Adaptive integration along many lines at once, with a search for the breaks on each.

All panels of all lines stand in one table. Each round cuts those that have more than their share of
the tolerance, so that the function is called a few times on long arrays. A panel is cut at a break
if its samples point to one, and is otherwise halved; at a singular end its variable is changed.
"""

from dataclasses import replace

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.adaptive.breaks import NARROW, SINGULAR, Breaks, Sampler, find_breaks
from polysym.numerics.adaptive.estimates import Estimates, Findings
from polysym.numerics.adaptive.panels import (
    EPS,
    ROOT,
    TAIL,
    WINDOW,
    Intervals,
    Panels,
    panel_rule,
    placed,
)
from polysym.numerics.adaptive.splitting import children, first_panels, plain_cuts
from polysym.numerics.limits import MAX_PANELS, PANEL_NODES, SEARCHING_ROUNDS

_BREAK_SHARE = 1 / 256  # The part of the tolerance that the place of one break may take.
_BUSY = 0.01  # The part of its range by which a function must differ from a cubic.


class Lines:
    """The integrals of `sample` over some intervals, each to the absolute `tolerance`.

    `cuts` is a table of `Cuts` that are known beforehand, and `breaks` one of those found since.
    """

    def __init__(
        self,
        sample: Sampler,
        intervals: Intervals,
        tolerance: Array | float,
        cuts: Array | None = None,
        nodes: int = PANEL_NODES,
    ) -> None:
        self._sample, self._intervals = sample, replace(intervals, offsets=intervals.offsets + 0.0)
        self._tolerances = np.broadcast_to(tolerance, intervals.low.shape)
        self._rule, self._count = panel_rule(nodes), len(intervals.low)
        self.breaks = plain_cuts(np.empty(0), np.empty(0))
        self._panels = first_panels(intervals, self.breaks if cuts is None else cuts)
        self.resample()

    @property
    def values(self) -> Array:
        """The integrals, of shape (components, lines); NaN where the function is not finite."""
        return self._by_line(self._shares.sum(axis=2))

    @property
    def errors(self) -> Array:
        """Their estimated errors."""
        return self._by_line(self._errors)

    def measure(self) -> tuple[Array, Array, Array]:
        """The line of each panel, its nodes, and the terms of its sum."""
        points = placed(Panels(*self._panels), self._rule, self._intervals)[1]
        return self._panels[0].astype(int), points[:, 1:-1], self._shares

    def weights(self) -> Array:
        """The weights of those nodes. They leave out what is extrapolated at a singular end."""
        jacobians = placed(Panels(*self._panels), self._rule, self._intervals)[2]
        return jacobians[:, 1:-1] * self._rule.weights

    def busy_places(self, longest: float) -> Array:
        """The rows line, middle and width of what is far from a cubic on panels below `longest`.

        A smooth ridge has no break, but its neighbours must know of it all the same.
        """
        panels = Panels(*self._panels)
        rows = np.flatnonzero((abs(panels.far - panels.near) < longest) & (panels.kind <= ROOT))
        inner, lines = self._shares[:, rows] / self._rule.weights, panels.line[rows].astype(int)
        detail = abs(inner @ self._rule.coefficients[:, WINDOW:]).max(axis=2)
        least = np.maximum(self._tolerances[lines], _BUSY * np.ptp(abs(inner), axis=2))
        is_busy = (detail > least).any(axis=0)
        inner, rows = inner[:, is_busy], rows[is_busy]
        points = placed(Panels(*self._panels[:, rows]), self._rule, self._intervals)[1][:, 1:-1]
        sizes = abs(inner - np.median(inner.real, axis=2, keepdims=True)).max(axis=0)
        shares = sizes * self._rule.weights / (sizes @ self._rule.weights)[:, None]
        middles = (shares * points).sum(axis=1)
        widths = 2 * (shares * abs(points - middles[:, None])).sum(axis=1)
        return np.array([panels.line[rows], middles, widths])[:, np.argsort(-sizes.max(axis=1))]

    def resample(self) -> None:
        """Estimate all panels anew, for a function whose values have been corrected."""
        self._shares, self._errors, self._findings = self._estimate(self._panels)

    def refine(self) -> "Lines":
        """Cut until the tolerance is met, or nothing more can be gained."""
        for _ in range(SEARCHING_ROUNDS):
            if not self.step():
                break
        return self

    @np.errstate(all="ignore")
    def step(self) -> bool:
        """One round, and whether it had anything to do. If `sample` raises, nothing changes."""
        is_large = self._too_large()
        chosen = is_large | (Findings(*self._findings).is_suspect > 0)
        if not chosen.any():
            return False
        panels, findings = Panels(*self._panels[:, chosen]), Findings(*self._findings[:, chosen])
        offsets = self._intervals.offsets[panels.line.astype(int)]
        found = self._search(panels, findings, is_large[chosen], offsets)
        # A singular point that could be placed only roughly shows how coarse the rounding is.
        is_rough = (found.verdict == SINGULAR) & (found.charge == 0)
        lines, coarse = panels.line[is_rough].astype(int), found.blur[is_rough] / (4 * EPS)
        np.maximum.at(self._intervals.offsets, lines, coarse)
        new = children(panels, findings, found, self._rule, offsets)
        shares, errors, new_findings = self._estimate(new)
        # A break spoils one half of a panel, and noise spoils both.
        halves = Findings(*new_findings.reshape(len(new_findings), 2, -1))
        halves.gain[:, halves.is_noise.all(axis=0)] = 0
        kept = ~chosen
        self._panels = np.concatenate([self._panels[:, kept], new], axis=1)
        self._shares = np.concatenate([self._shares[:, kept], shares], axis=1)
        self._errors = np.concatenate([self._errors[:, kept], errors], axis=1)
        self._findings = np.concatenate([self._findings[:, kept], new_findings], axis=1)
        cuts = np.array([panels.line, found.point, found.blur, found.charge, found.verdict])
        self.breaks = np.concatenate([self.breaks, cuts[:, found.verdict >= NARROW]], axis=1)
        return True

    @np.errstate(all="ignore")
    def _estimate(self, table: Array) -> tuple[Array, Array, Array]:
        found = Estimates(self._sample, Panels(*table), self._rule, self._intervals)
        return found.shares, found.errors, found.findings

    def _by_line(self, terms: Array) -> Array:
        if np.iscomplexobj(terms):
            return self._by_line(terms.real) + 1j * self._by_line(terms.imag)
        lines = self._panels[0].astype(int)
        return np.array([np.bincount(lines, row, self._count) for row in terms])

    def _too_large(self) -> Array:
        """The panels that have more than their share of the error that their line may have."""
        lines, gain, errors = self._panels[0].astype(int), self._findings[0], self._errors.max(0)
        removable = np.bincount(lines, gain)
        fixed = np.bincount(lines, np.where(errors > gain, errors - gain, 0))
        # Where noise alone misses the tolerance, there is no point in going far below it.
        allowed = np.maximum(self._tolerances - fixed, fixed / 4)
        share = allowed / np.maximum(np.bincount(lines, gain > 0), 1)
        is_open = (removable > allowed) & (np.bincount(lines) < MAX_PANELS)
        return is_open[lines] & (gain > share[lines])

    def _search(self, panels: Panels, findings: Findings, wanted: Array, offsets: Array) -> Breaks:
        window, kind = findings.window, panels.kind
        rows = wanted & (window >= 0) & (kind != TAIL) & ((kind != ROOT) | (window > 0))
        found = np.zeros((len(Breaks._fields), len(window)))
        if rows.any():
            is_rising = (panels.near < panels.far)[rows]
            brackets = np.array([findings.start, findings.stop])[:, rows]
            at_ends = window[rows] == [[0], [len(self._rule.nodes) + 1 - WINDOW]]
            found[:, rows] = find_breaks(
                self._sample,
                panels.line[rows].astype(int),
                np.where(is_rising, brackets, brackets[::-1]),
                np.where(is_rising, at_ends, at_ends[::-1]),
                offsets[rows],
                self._tolerances[panels.line[rows].astype(int)] * _BREAK_SHARE,
            )
        return Breaks(*found)
