"""The value of each panel, its error, and where in it the function is rough.

The error is that of the interpolant: its last Legendre coefficients, and its misses at the probes.
A Gauss rule is far better than that if the function is smooth, but not if it has a weak break.

Arrays of samples have the shape (components, panels, points).
"""

from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.numerics.adaptive.breaks import Sampler
from polysym.numerics.adaptive.extrapolation import rest_of_series, unexplained
from polysym.numerics.adaptive.panels import (
    EPS,
    ROOT,
    TAIL,
    WINDOW,
    Intervals,
    PanelRule,
    Panels,
    closest_approach,
    placed,
)
from polysym.numerics.resolution import is_resolved, tail_sizes

_NOISE = 4  # Noise in the samples makes a tail of up to this many times its size.
_LOCAL = 12  # A difference that is this much above the typical one points at a break.
_PLATEAU = 0.05  # Coefficients that fall by less than this over a third of them do not decay.
# Without decay and without a break, a tail is taken for noise if it is this small against the
# function; or if it is below the second share, and the panel is below the third of a first one.
_SURE_NOISE, _LIKELY_NOISE, _NOISY_LENGTH = 1e-12, 1e-2, 1 / 24


class Findings(NamedTuple):
    """What the samples of many panels show, as the rows of one table."""

    gain: Array  # The error that refining may remove, in the worst component.
    is_suspect: Array  # A long panel with a blip, which may be the foot of a narrow peak.
    is_noise: Array  # Its error looks like noise, and has not fallen by halving.
    window: Array  # The number of the window of samples that has a break, or -1.
    start: Array  # The ends of that window, in the order from near to far.
    stop: Array


class Estimates:
    """Samples some panels.

    Attributes
    ----------
    shares : the terms of each panel's sum; NaN if the function is not finite on it.
    errors : of shape (components, panels).
    findings : a table of `Findings`.
    """

    def __init__(
        self, sample: Sampler, panels: Panels, rule: PanelRule, intervals: Intervals
    ) -> None:
        self._panels, self._rule, lines = panels, rule, panels.line.astype(int)
        self._offsets, self._length = intervals.offsets[lines], abs(panels.far - panels.near)
        self._s, self._points, self._jacobians = placed(panels, rule, intervals)
        values, passed = sample(lines, self._points, self._length)
        self._finite = np.isfinite(values)
        is_finite = self._finite.all()
        self._values = values if is_finite else np.where(self._finite, values, 0)
        self._mapped = self._values * self._jacobians
        self._inner = self._mapped[..., 1:-1]
        self.shares = self._inner * rule.weights
        self._mass = abs(self._inner) @ rule.weights
        self._measure_noise(passed, intervals.is_radial)
        self._measure_truncation()
        if len(rows := np.flatnonzero(panels.kind == ROOT)):
            self._check_roots(rows)
        self._truncation += abs(self._misses).sum(axis=2) / len(rule.nodes)
        if len(rows := np.flatnonzero(panels.kind == TAIL)):
            self._extrapolate(rows)
        self.errors += self._truncation
        self.findings = self._find(self._length / intervals.longest[lines])
        if not is_finite:
            self._mark_bad_nodes()

    def _measure_noise(self, passed: Array | None, is_radial: bool) -> None:
        """The rounding of the values, that of the points, and the errors passed with the values."""
        nodes = abs(self._points[:, 1:-2])
        sizes = (self._offsets[:, None] + nodes) * (nodes if is_radial else 1)
        steps = abs(self._values[..., 2:-1] - self._values[..., 1:-2])
        rounding = EPS * (self._mass + np.einsum("cpn,pn->cp", steps, sizes))
        self.errors = EPS * self._mass + self._panels.charge
        self._noise, self._least_noise = rounding.copy(), rounding
        if passed is not None:
            passed = (np.fmax(passed, 0) * self._jacobians)[..., 1:-1]
            self.errors += (total := passed @ self._rule.weights)
            self._noise += total / 2
            self._least_noise += passed.min(axis=2)

    def _measure_truncation(self) -> None:
        count = len(self._rule.nodes)
        sizes = abs(self._inner @ self._rule.coefficients).transpose(2, 0, 1)
        last, third = max(2, count // 6), count // 3
        self._tail = tail_sizes(sizes[-last:])
        self._is_flat = self._tail > _PLATEAU * tail_sizes(sizes[-last - third : -third])
        self._truncation, probes = self._tail.copy(), slice(None, None, count + 1)
        factors = self._rule.barycentric / (self._s[:, probes, None] - self._rule.nodes)
        self._to_probes = factors / factors.sum(axis=2, keepdims=True)
        expected = np.einsum("cpn,pkn->cpk", self._inner, self._to_probes)
        self._misses = (self._mapped[..., probes] - expected) * self._finite[..., probes]
        self._misses[:, self._panels.kind == TAIL, 0] = 0

    def _check_roots(self, rows: Array) -> None:
        """The Jacobian of a ROOT shrinks a miss at the near probe, which may hold up to a node."""
        values, jacobians, rule = self._values[:, rows], self._jacobians[rows], self._rule
        # Next to a singular end, a probe is only as good as the place of that end.
        slack = abs(values[..., 0] - values[..., 1]) / 8
        misses = self._misses[:, rows, 0]
        misses *= abs(misses) > slack * jacobians[:, 0] + 16 * self._tail[:, rows]
        direct = np.einsum("cpn,pn->cp", values[..., 1:-1], self._to_probes[rows, 0])
        direct = np.maximum(abs(values[..., 0] - direct) - slack, 0) * self._finite[:, rows, 0]
        is_bounded = abs(values[..., 1]) <= 2 * abs(values[..., 2])
        steep = abs(misses) * np.minimum(1 / jacobians[:, 0], 1e3 / jacobians[:, 1])
        hidden = np.where(is_bounded, direct, steep)
        self._truncation[:, rows] += hidden * jacobians[:, 1] * rule.nodes[0]
        self._misses[:, rows, 0] = misses
        self._noise[:, rows] *= 4  # To go closer to the end would only magnify the noise.

    def _extrapolate(self, rows: Array) -> None:
        inner, jacobians, rule = self._inner[:, rows], self._jacobians[rows], self._rule
        shells, to_end = inner @ rule.shells, rule.ends[:, 0]
        rest, error, slack = rest_of_series(shells)
        shrink = jacobians[:, 0] / (jacobians[:, 1:-1] @ to_end)
        probes, depth = self._mapped[:, rows, 0], -self._s[rows, 0]
        doubt = unexplained(shells, inner @ to_end, probes, depth, shrink)
        # The extrapolation can pass over a break among the last shells, but the tail shows it.
        rough = np.maximum(self._tail - _NOISE * self._noise, 0)[:, rows]
        self.shares[:, rows, 0] += rest
        self._truncation[:, rows] += (
            error + doubt * self._finite[:, rows, 0] * slack / 2 + 64 * rough
        )
        self._noise[:, rows] *= slack**2

    def _can_split(self) -> Array:
        panels, length = self._panels, self._length
        can_split = length > 1024 * EPS * (self._offsets + abs(panels.near))
        if not panels.kind.any():
            return can_split
        closest = 2 * closest_approach(panels, self._offsets)
        can_split &= (panels.kind != ROOT) | (length > self._rule.tail_ratio * closest)
        # A TAIL that can go no deeper needs no extrapolation if the function has levelled off.
        steps = abs(self._values[..., 0] - self._values[..., 4])
        is_level = (steps <= abs(self._values[..., 0]) / 1024).all(axis=0)
        has_room = abs(panels.near - panels.anchor) > closest
        return np.where(panels.kind == TAIL, has_room | is_level, can_split)

    def _find(self, relative_length: Array) -> Array:
        truncation, kind, can_split = self._truncation, self._panels.kind, self._can_split()
        table = np.zeros((len(Findings._fields), len(kind)))
        found = Findings(*table)
        gain = np.where(is_resolved(truncation, _NOISE * self._noise), 0, truncation).max(axis=0)
        has_blip = (self._is_flat & (self._tail > 4 * _NOISE * self._least_noise)).any(axis=0)
        found.gain[:] = gain * can_split
        found.is_suspect[:] = has_blip & (relative_length > 0.55) & (kind <= ROOT) & can_split
        found.window[:] = -1
        if not len(rows := np.flatnonzero(found.gain)):
            return table
        inner, gain, truncation = self._inner[:, rows], gain[rows], truncation[:, rows]
        ends = inner @ self._rule.ends + self._misses[:, rows]
        closed = np.concatenate([ends[..., :1], inner, ends[..., 1:]], axis=2)
        scores = abs(closed @ self._rule.differences).max(axis=0)
        window = np.where(_stands_out(scores), scores.argmax(axis=1), -1)
        found.window[rows] = window
        found.start[rows] = self._points[rows, window]
        found.stop[rows] = self._points[rows, window + WINDOW]
        level = np.where(relative_length[rows] < _NOISY_LENGTH, _LIKELY_NOISE, _SURE_NOISE)
        is_small = self._is_flat[:, rows] & (truncation < level * self._mass[:, rows])
        is_noise = (is_small | (truncation < gain / 8)).all(axis=0)
        is_noise &= (gain > self._panels.before[rows] / 8) & (kind[rows] != TAIL)
        if is_noise.any():
            found.is_noise[rows] = is_noise & ~_stands_out(scores / self._rule.noise_gains)
        return table

    def _mark_bad_nodes(self) -> None:
        """One bad node may have hit a singular point, and is moved by halving the panel."""
        bad, found = (~self._finite[..., 1:-1]).any(axis=0).sum(axis=1), Findings(*self.findings)
        self.errors[:, bad > 0], self.shares[:, bad > 1] = np.inf, np.nan
        self.findings[:, bad > 0] = 0
        found.gain[(bad == 1) & self._can_split()], found.window[bad > 0] = np.inf, -1


def _stands_out(scores: Array) -> Array:
    """For each row, whether its largest score is far above the typical one."""
    scores = np.sort(scores)
    return scores[:, -1] > _LOCAL * scores[:, (scores.shape[1] - 1) // 3]
