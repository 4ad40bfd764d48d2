"""The value of each panel, its error, and where in it the function is rough.

The error is that of the interpolant: its last Legendre coefficients, and its misses at the probes.
A Gauss rule is far better than that if the function is smooth, but not if it has a weak break.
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


class Estimates(NamedTuple):
    """`shares` are the terms of each panel's sum, of shape (components, panels, nodes)."""

    shares: Array
    errors: Array
    findings: Array


def estimate(sample: Sampler, panels: Panels, rule: PanelRule, intervals: Intervals) -> Estimates:
    """Sample the panels."""
    kind, count, lines = panels.kind, len(rule.nodes), panels.line.astype(int)
    offsets, longest = intervals.offsets[lines], intervals.longest[lines]
    length = abs(panels.far - panels.near)
    s, points, jacobians = placed(panels, rule, intervals)
    values, passed = sample(lines, points, length)
    finite = np.isfinite(values)
    if not (is_whole := finite.all()):
        values = np.where(finite, values, 0)
    mapped = values * jacobians
    inner = mapped[..., 1:-1]
    shares = inner * rule.weights
    mass = abs(shares).sum(axis=2)

    sizes = np.moveaxis(abs(inner @ rule.coefficients), 2, 0)
    last = max(2, count // 6)
    tail, earlier = tail_sizes(sizes[-last:]), tail_sizes(sizes[-last - count // 3 : -count // 3])
    misses = _misses(rule, s, mapped) * finite[..., :: count + 1]
    misses[:, kind == TAIL, 0] = 0
    hidden = np.zeros_like(tail)
    if len(rows := np.flatnonzero(kind == ROOT)):
        # Next to a singular end, a probe is only as good as the place of that end.
        slack = abs(values[:, rows, 0] - values[:, rows, 1]) * jacobians[rows, 0] / 8
        misses[:, rows, 0] *= abs(misses[:, rows, 0]) > slack
        # The change of variable shrinks a miss there, which may hold up to the first node.
        excess = np.maximum(abs(misses[:, rows, 0]) - 16 * tail[:, rows], 0)
        hidden[:, rows] = excess * rule.nodes[0] ** 2 / s[rows, 0]
    truncation = tail + abs(misses).sum(axis=2) / count + hidden

    # The points are rounded too, which matters where the function is steep.
    steps = abs(np.diff(values[..., 1:-1])) * (points[:, 1:-2] if intervals.is_radial else 1)
    rounding = EPS * (mass + (steps * (offsets[:, None] + abs(points[:, 2:-1]))).sum(axis=2))
    errors, noise, least_noise = EPS * mass + panels.charge, rounding, rounding
    if passed is not None:
        passed = np.nan_to_num(passed * jacobians)[..., 1:-1]
        errors = errors + passed @ rule.weights
        noise, least_noise = noise + passed @ rule.weights / 2, noise + passed.min(axis=2)
    noise = noise * np.where(kind == ROOT, 4, 1)  # Its refinement would only magnify the noise.
    closest = closest_approach(panels, offsets)
    can_split = length > 1024 * EPS * (offsets + abs(panels.near))
    can_split &= (kind != ROOT) | (length > 2 * rule.tail_ratio * closest)
    if len(rows := np.flatnonzero(kind == TAIL)):
        shells, probes = inner[:, rows] @ rule.shells, mapped[:, rows, 0]
        rest, error, slack = rest_of_series(shells)
        reach = jacobians[rows, 1:-1] @ rule.ends[:, 0]
        last = inner[:, rows] @ rule.ends[:, 0]
        doubt = unexplained(shells, last, probes, -s[rows, 0], jacobians[rows, 0] / reach)
        error += doubt * finite[:, rows, 0] * slack / 2
        shares[:, rows, 0] += rest
        # The extrapolation can pass over a break among the last shells, but the tail shows it.
        truncation[:, rows] += error + 64 * np.maximum(tail - _NOISE * noise, 0)[:, rows]
        noise[:, rows] *= slack**2
        can_split[rows] = (abs(panels.near - panels.anchor) > 2 * closest)[rows]
    gain = np.where(is_resolved(truncation, _NOISE * noise), 0, truncation).max(axis=0)

    ends = inner @ rule.ends + misses
    closed = np.concatenate([ends[..., :1], inner, ends[..., 1:]], axis=2)
    scores = abs(closed @ rule.differences).max(axis=0)
    window = np.where(_stands_out(scores), scores.argmax(axis=1), -1)
    is_flat = tail > _PLATEAU * earlier
    level = np.where(length < _NOISY_LENGTH * longest, _LIKELY_NOISE, _SURE_NOISE)
    is_noise = ((is_flat & (truncation < level * mass)) | (truncation < gain / 8)).all(axis=0)
    is_noise &= (gain > panels.before / 8) & (kind != TAIL)
    if len(rows := np.flatnonzero(is_noise)):
        is_noise[rows] = ~_stands_out(scores[rows] / rule.noise_gains)
    has_blip = (is_flat & (tail > 4 * _NOISE * least_noise)).any(axis=0)
    is_suspect = has_blip & (length > 0.55 * longest) & (kind <= ROOT)
    errors = errors + truncation
    if not is_whole:
        # One bad node may have hit a singular point, and is moved by halving the panel.
        bad = (~finite[..., 1:-1]).any(axis=0).sum(axis=1)
        errors[:, bad > 0], gain[bad > 0], window[bad > 0] = np.inf, np.inf, -1
        shares[:, bad > 1], can_split[bad > 1] = np.nan, False
    gain[~can_split] = 0
    rows = np.arange(len(kind))
    findings = (
        gain,
        is_suspect & can_split,
        is_noise,
        window,
        points[rows, window],
        points[rows, window + WINDOW],
    )
    return Estimates(shares, errors, np.array(findings))


def _misses(rule: PanelRule, s: Array, mapped: Array) -> Array:
    """By how much the two probes differ from the interpolant, in the panel's own variable."""
    probes = slice(None, None, len(rule.nodes) + 1)
    factors = rule.barycentric / (np.maximum(s[:, probes, None], 0) - rule.nodes)
    expected = np.einsum("cpn,pkn->cpk", mapped[..., 1:-1], factors) / factors.sum(axis=2)
    return mapped[..., probes] - expected


def _stands_out(scores: Array) -> Array:
    """For each row, whether its largest score is far above the typical one."""
    scores = np.sort(scores)
    return scores[:, -1] > _LOCAL * scores[:, (scores.shape[1] - 1) // 3]
