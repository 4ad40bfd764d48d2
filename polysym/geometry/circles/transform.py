"""The Fourier transform of a formula on many circles at once, by Gauss rules on their arcs."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.increments import Anchored, apply_anchored, snapped
from polysym.evaluate.tape.values import Values
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.scene import Undecided
from polysym.geometry.circles.arcs import Arcs, ArcSearch
from polysym.geometry.circles.cuts import Cuts
from polysym.geometry.circles.limits import (
    MOST_SAMPLES,
    PANEL_ORDER,
    PANELS_AT_ONCE,
    RADIANS_A_PANEL,
)
from polysym.numerics.graded.panels import Panels, Spans, first_panels, nodes_of, spans_of
from polysym.numerics.graded.refinement import Groups, Items, Samples, Sums, refine
from polysym.numerics.graded.rule import panel_rule

# The switches of an arc are read at this fraction of it, where no formula is likely to vanish.
_GENERIC_FRACTION = 0.4653
_FIRST_PANELS_A_RADIAN = 0.6


class Rows(NamedTuple):
    """By circle: the integrals of the formula times exp(i k phi), their error, and that of |w|."""

    transform: Array
    error: Array
    mass: Array


def one_group(share: float) -> Groups:
    """A group for `refine` that has no signals."""
    decay, nothing = -0.8 * math.log(share), np.empty(0)
    return Groups(
        np.full(1, share), decay, np.zeros(1), np.zeros(1, int), nothing[:, None], nothing
    )


class CircleTransform:
    """Transforms a formula with an error of about `share` times the integral of its modulus.

    Call it with NumPy's warnings off. It raises Untranslatable where floating point falls short.
    """

    def __init__(self, cuts: Cuts, share: float) -> None:
        scene, self._cuts, self._arcs = cuts.scene, cuts, ArcSearch(cuts)
        inputs = [scene.u, scene.v, scene.square, scene.angle]
        self._states = scene.plan(cuts.switches, inputs)
        self._plan = scene.plan([cuts.root], [*inputs, *cuts.switches])
        self._rule, self._groups = panel_rule(PANEL_ORDER, np.float64), one_group(share)
        self._samples = 0

    def __call__(self, radii: Array, top: int, importance: Array) -> Rows:
        """For k up to `top`. Circles of little `importance` in a radial sum get less care."""
        arcs = self._arcs(radii)
        spans = spans_of(arcs.ends, arcs.kinds, arcs.gaps)
        circle, values_at = arcs.circle[spans.source], self._sampler(radii, arcs, spans)
        shift = (arcs.blurs.sum(axis=0) / (arcs.ends[1] - arcs.ends[0]))[
            spans.source
        ] / ROUNDINGS**2

        def sample(span: Array, t: Array, weights: Array) -> Samples:
            values = values_at(span, t)
            # Rounding moves the ends of an arc, and away from a singular end each point too.
            variation = np.abs(np.diff(values)).sum(axis=1) * (spans.kind[span] == 0)
            noise = (np.abs(values) * weights).sum(axis=1) * shift[span]
            return Samples(values, noise + self._cuts.scene.eps * variation)

        count = len(radii)
        items = Items(circle, np.zeros(count, int), importance, np.zeros(count, bool))
        parts = np.ceil(np.abs(spans.length) * _FIRST_PANELS_A_RADIAN).astype(int)
        panels = first_panels(spans, parts, self._groups.decay)
        sums = refine(spans, panels, sample, items, self._groups, self._rule)
        if self._groups.failure.any():
            raise Undecided("the formula is not resolved on a circle")
        transform = np.zeros((count, top + 1), complex)
        for span, angles, terms in self._final_terms(spans, sums, values_at, top):
            np.add.at(transform, circle[span], _harmonic_sums(terms, angles, top))
        return Rows(transform, sums.error, sums.mass)

    def _final_terms(
        self, spans: Spans, sums: Sums, values_at: Callable[[Array, Array], Array], top: int
    ) -> Iterator[tuple[Array, Array, Array]]:
        """Blocks of panels that resolve the formula, cut until they resolve the harmonics too."""
        angle = (nodes_of(spans, sums.panels, self._rule)[1] / self._rule.weights).max(axis=1)
        parts = np.ceil(angle * max(top, 1) / RADIANS_A_PANEL).astype(int)
        index = np.repeat(np.arange(len(parts)), parts)
        place, whole = (
            np.arange(len(index)) - np.searchsorted(index, index),
            sums.panels.taken(index),
        )
        width = (whole.high - whole.low) / parts[index]
        panels = Panels(*whole[:2], whole.low + width * place, whole.low + width * (place + 1))
        tails = sums.tails[index] * (place == parts[index] - 1)
        for start in range(0, len(index), PANELS_AT_ONCE):
            block = panels.taken(rows := slice(start, start + PANELS_AT_ONCE))
            t, weights = nodes_of(spans, block, self._rule)
            terms = values_at(block.span, t) * weights
            terms[:, -1] += tails[rows]
            yield block.span, spans.anchor[block.span, None] + t, terms

    def _sampler(self, radii: Array, arcs: Arcs, spans: Spans) -> Callable[[Array, Array], Array]:
        """The formula at distances from the anchors of spans, with a row for each panel."""
        inside = arcs.ends[0] + (arcs.ends[1] - arcs.ends[0]) * _GENERIC_FRACTION
        states = self._states.run(arcs.circle * 0, self._points(radii[arcs.circle], inside))
        blur = arcs.blurs[spans.side, spans.source]

        def block(span: Array, t: Array, is_anchored: bool) -> Array:
            arc = spans.source[span, None]
            radius, anchor = radii[arcs.circle[arc]], spans.anchor[span, None]
            inputs = {
                node: state[arc] for node, state in zip(self._cuts.switches, states, strict=True)
            }
            if not is_anchored:
                return self._plan.run(arc * 0, inputs | self._points(radius, anchor + t))[0]
            inputs |= self._anchored_points(radius, anchor, blur[span, None], t)
            arithmetic = partial(apply_anchored, eps=self._cuts.scene.eps)
            value = self._plan.run(arc * 0, inputs, arithmetic)[0]
            return value.value if isinstance(value, Anchored) else value

        def values_at(span: Array, t: Array) -> Array:
            self._samples += t.size
            if self._samples > MOST_SAMPLES:
                raise Undecided("the formula needs too many samples")
            values = np.empty(t.shape)
            for is_anchored in (False, True):
                chosen = np.flatnonzero((spans.kind[span] > 0) == is_anchored)
                for start in range(0, len(chosen), PANELS_AT_ONCE):
                    rows = chosen[start : start + PANELS_AT_ONCE]
                    values[rows] = block(span[rows], t[rows], is_anchored)
            return values

        return values_at

    def _points(self, radius: Array, angle: Array) -> Values:
        scene = self._cuts.scene
        offsets = {scene.u: radius * np.cos(angle), scene.v: radius * np.sin(angle)}
        return offsets | {scene.square: radius**2, scene.angle: angle}

    def _anchored_points(self, radius: Array, anchor: Array, blur: Array, t: Array) -> Values:
        """The same as increments from a singular cut, so that the distance to it is not lost."""
        scene, chord = self._cuts.scene, 2 * radius * np.sin(t / 2)
        bases, blur = self._points(radius, anchor), blur + ROUNDINGS * scene.eps * anchor
        changes = {
            scene.u: -chord * np.sin(anchor + t / 2),
            scene.v: chord * np.cos(anchor + t / 2),
        }
        slopes = {scene.u: bases[scene.v], scene.v: bases[scene.u], scene.angle: 1.0}
        inputs = {scene.square: Anchored(radius**2, scene.eps * radius**2, 0.0, radius**2)}
        for node, change in (changes | {scene.angle: t}).items():
            noise = np.abs(slopes[node]) * blur + ROUNDINGS * scene.eps * np.abs(bases[node])
            base = snapped(bases[node], noise)
            inputs[node] = Anchored(base, noise, change, base + change)
        return inputs


def _harmonic_sums(terms: Array, angles: Array, top: int) -> Array:
    """Each row's sums of terms exp(i k angle), as a product of small and of large powers."""
    stride = math.isqrt(top) + 1
    small, large = (np.empty((len(terms), n, terms.shape[1]), complex) for n in (stride, stride))
    small[:, 0], large[:, 0] = terms, 1
    step = np.exp(1j * angles)
    leap = step.copy()
    for power in range(1, stride):
        np.multiply(small[:, power - 1], step, out=small[:, power])
        leap *= step
    for power in range(1, stride):
        np.multiply(large[:, power - 1], leap, out=large[:, power])
    return (large @ small.swapaxes(1, 2)).reshape(len(terms), -1)[:, : top + 1]
