"""Samples of a formula on pieces of rays, with their rounding error and their signals.

The rounding error is measured: at a few extra nodes of each panel, the result of every operation
is disturbed by a fixed fraction, and the effect on the value is scaled back to that of rounding.
"""

from functools import partial
from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import AFFINE, OTHER, Node, apply
from polysym.evaluate.tape.increments import Anchored, apply_anchored
from polysym.evaluate.tape.values import Values
from polysym.geometry.cells.decomposition import Decomposition
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.rays import Rays
from polysym.numerics.graded.refinement import Samples

_PROBES = 3
_MAGNIFICATION = 2.0**12
# Sizes between 1/2 and 1, with signs in no pattern, so that two disturbances rarely cancel.
_SIZES = np.sin(np.arange(1.0, 1 + 61 * _PROBES) ** 2).reshape(-1, _PROBES)
_SIZES = (np.sign(_SIZES) + _SIZES) / 2
# A special function is taken to err by this many roundings of float64.
_SPECIAL_ROUNDINGS = 4
# The signal of a singular factor changes by a full jump where the factor changes by a factor of e.
_SIGNAL_POWER = 8
# An exponential matters down to this many e-folds below its peak, and overflows above the second.
_EXPONENTIAL_REACH, _OVERFLOW = 45.0, 710.0


class Sampler:
    """Evaluates the formula of a decomposition. `reaches` has an entry for each signal."""

    def __init__(self, cells: Decomposition) -> None:
        self._cells, scene = cells, cells.scene
        self._scene, tape = scene, scene.tape
        unwatched = {*cells.levels.bounding, scene.angle}
        self._factors = [node for node in cells.levels.factors if node not in unwatched]
        curved = [node for node in cells.levels.factors if tape.degree[node] == OTHER]
        curved = [node for node in curved if not tape.is_complex[node] and node != scene.angle]
        known = [*cells.inputs, *cells.switches]
        self._near_edges = scene.plan(curved, known) if curved else None
        self._plan = scene.plan([cells.root, *cells.fronts, *self._factors], [*known, *curved])
        needed = {*self._plan.inputs, *(self._near_edges.inputs if self._near_edges else ())}
        self._uses_angle = scene.angle in needed
        needed |= {scene.u, scene.v} if self._uses_angle else set()
        self._polynomials = [node for node in cells.charts.inputs if node in needed]
        self._curved, self._is_angle_alone = curved, all(map(self._has_angle_alone, curved))
        steep = len(cells.fronts) + len(cells.exponents)
        self.reaches = np.array([_EXPONENTIAL_REACH] * steep + [np.inf] * len(self._factors))
        # A factor that does vanish is an edge of cells, and needs no signal.
        self._vanishes = np.zeros((len(self._factors), scene.count), bool)
        self._disturbances: Array = (_MAGNIFICATION * scene.eps * _SIZES).astype(scene.real)
        self._coarse = _SPECIAL_ROUNDINGS * np.finfo(float).eps / scene.eps

    def _has_angle_alone(self, node: Node) -> bool:
        tape = self._scene.tape
        variables = tape.frontier([node], lambda n: tape.steps[n].operation == "variable")
        return self._scene.angle not in variables or len(variables) == 1

    def __call__(
        self, rays: Rays, ray: Array, anchor: Array, blur: Array, switches: Values, t: Array
    ) -> Samples:
        """The samples at distances `t` from an anchor on a ray; the others are columns by panel.

        `noise` holds the errors of the samples at the `probed` nodes.
        """
        order = t.shape[1]
        probed = self.probed(order)
        t = np.concatenate([t, t[:, probed]], axis=1)
        owner = rays.owner[ray]
        anchored = {n: self._polynomial(rays, n, ray, anchor, blur, t) for n in self._polynomials}
        if self._uses_angle:
            offsets = anchored[self._scene.u], anchored[self._scene.v]
            anchored[self._scene.angle] = rays.anchored_angle(ray, *offsets, self._is_angle_alone)
        if self._near_edges:
            arithmetic = partial(apply_anchored, eps=self._scene.eps)
            inputs = {n: a._replace(noise=ROUNDINGS * a.noise) for n, a in anchored.items()}
            found = self._near_edges.run(owner, inputs | switches, arithmetic)
            anchored |= zip(self._curved, found, strict=True)
        values = self._plan.constants(owner) | switches
        for node, each in anchored.items():
            values[node] = self._disturbed_input(node, each, order)
        for node, step in self._plan.steps:
            operands = [values[operand] for operand in step.operands]
            disturbance = self._disturbances[node % len(_SIZES)]
            if step.operation == "call" and not step.detail.keeps_precision:
                disturbance = disturbance * self._coarse
                if self._coarse > _SPECIAL_ROUNDINGS and np.shape(operands[-1]) == t.shape:
                    operands[-1] = operands[-1].copy()  # it is rounded to float64 on its way in
                    operands[-1][:, order:] *= 1 + disturbance[::-1] / _SPECIAL_ROUNDINGS
            value = values[node] = apply(step, operands)
            if (
                step.operation == "pow"
                and value.shape == t.shape
                and (2 * operands[1].real % 1).any()
            ):
                # The exponent is rounded too, which tells where the base is far from 1.
                logarithm = operands[1] * np.log(np.abs(operands[0][:, order:]))
                disturbance = disturbance * (1 + np.abs(logarithm) / 2)
            if value.shape == t.shape and step.operation not in ("where", "abs"):
                value[:, order:] *= 1 + disturbance
        samples = values[self._cells.root]
        samples = samples if np.shape(samples) == t.shape else np.broadcast_to(samples, t.shape)
        noise = np.abs(samples[:, order:] - samples[:, probed]) / _MAGNIFICATION
        signals = self._signals(values, anchored, owner[:, 0], order) if len(self.reaches) else None
        return Samples(samples[:, :order], noise, signals=signals)

    @staticmethod
    def probed(order: int) -> list[int]:
        """The nodes at which the rounding error is measured."""
        return [order // 5, order // 2, order - 1 - order // 5]

    def _polynomial(
        self, rays: Rays, node: Node, ray: Array, anchor: Array, blur: Array, t: Array
    ) -> Anchored:
        base, noise, slope, bend = rays.about(node, ray, anchor, blur)
        change = t * (slope if self._scene.tape.degree[node] == AFFINE else slope + t * bend)
        noise = np.where(base == 0, 0, noise + np.abs(slope) * blur / ROUNDINGS**2)
        return Anchored(base, noise, change, base + change)

    def _disturbed_input(self, node: Node, anchored: Anchored, order: int) -> Array:
        value, size = anchored.value, _SIZES[node % len(_SIZES)]
        if node in self._curved or node == self._scene.angle:
            value = value + 0.0  # a copy, since the tape may have handed on one of its inputs
            scale = np.abs(value[:, order:]) * self._scene.eps
            noise = np.where(
                anchored.base == 0, scale, np.maximum(scale, anchored.noise / ROUNDINGS**2)
            )
        else:
            noise = anchored.noise / 2 + np.abs(anchored.change[:, order:]) * (self._scene.eps / 2)
        value[:, order:] += noise * (_MAGNIFICATION * size)
        return value

    def _signals(
        self, values: Values, anchored: dict[Node, Anchored], owner: Array, order: int
    ) -> Array:
        signals = np.full((len(self.reaches), len(owner), order), np.nan)

        def real(node: Node) -> Any:
            return np.broadcast_to(values[node].real, (len(owner), order + _PROBES))[:, :order]

        rows = iter(signals)
        for node in self._cells.fronts:
            next(rows)[:] = -np.abs(real(node))
        for node in self._cells.exponents:
            next(rows)[:] = np.where(real(node) < _OVERFLOW, real(node), np.nan)
        for node, vanishes, row in zip(self._factors, self._vanishes, rows, strict=True):
            if node in anchored:
                vanishes[
                    owner[np.broadcast_to(anchored[node].base == 0, (len(owner), 1))[:, 0]]
                ] = True
            if len(alive := np.flatnonzero(~vanishes[owner])):
                row[alive] = -_SIGNAL_POWER * np.log(np.abs(real(node)[alive]))
        return signals

    def mute(self, signals: Array, owner: Array) -> None:
        """Blank, in signals by ray, those of factors that have since been seen to vanish."""
        if len(self._factors):
            signals[-len(self._factors) :][self._vanishes[:, owner]] = np.nan
