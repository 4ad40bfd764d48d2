"""Rays from the poles, with the polynomials of the formula as quadratics in the distance."""

from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.evaluate.tape.graph import AFFINE, Node
from polysym.evaluate.tape.increments import Anchored, snapped
from polysym.evaluate.tape.intervals import Interval, product
from polysym.evaluate.tape.literals import PI
from polysym.geometry.cells.charts import Charts
from polysym.geometry.cells.limits import ROUNDINGS
from polysym.geometry.cells.paths import full_angle


class Rays:
    """Rays at the angles `start + turn`, where `turn` has a row for each chart and start.

    The two are kept apart, so that a ray can lie closer to a singular angle than rounding would
    allow. At distance t, the polynomial in a row of the charts is
    ``constant + 2 half_slope t + bend t²``; each of these has a row of values by ray.
    """

    def __init__(self, charts: Charts, chart: Array, start: Array, turn: Array) -> None:
        self.charts, self.scene, count = charts, charts.scene, turn.shape[1]
        self.chart, self.start = np.repeat(chart, count), np.repeat(start, count)
        self.turn, self.owner = turn.ravel(), charts.owner[self.chart]
        frame = np.zeros((len(chart), 3, 3), turn.dtype)
        frame[:, 0, 0] = 1
        frame[:, 1, 1] = frame[:, 2, 2] = np.cos(start)
        frame[:, 1, 2] = np.sin(start)
        frame[:, 2, 1] = -frame[:, 1, 2]
        matrices = charts.matrices[:, chart]
        turned = frame @ matrices @ frame.swapaxes(1, 2)
        noise = np.abs(frame) @ charts.noise[:, chart] @ np.abs(frame).swapaxes(1, 2)
        # The start is itself rounded, which mixes each entry with its neighbours.
        blur = 4 * ROUNDINGS * self.scene.eps * np.abs(turned[..., [0, 2, 1]])
        is_zero = np.abs(turned) <= ROUNDINGS * noise + blur
        is_zero[..., 0] = False
        pair = np.where(is_zero, 0, np.array([turned, noise]))[..., None]
        cosine, sine = np.cos(turn), np.sin(turn)
        waves = np.array([[cosine, sine], [np.abs(cosine), np.abs(sine)]])[:, :, None]
        cosine, sine = waves[:, 0], waves[:, 1]
        half_slope = pair[..., 0, 1, :] * cosine + pair[..., 0, 2, :] * sine
        along = pair[..., 1, 1, :] * cosine + 2 * pair[..., 1, 2, :] * sine
        bend = along * cosine + pair[..., 2, 2, :] * (sine * sine)
        rows = len(matrices)
        self.constant, self.constant_noise = np.repeat(pair[..., 0, 0, 0], count, axis=2)
        self.half_slope, self.half_slope_noise = half_slope.reshape(2, rows, -1)
        self.bend, self.bend_noise = bend.reshape(2, rows, -1)

    def rounding(self, row: Any, ray: Any, t: Array) -> Array:
        """The rounding error of the polynomials in some rows."""
        size = np.abs(t)
        slope_noise = 2 * self.half_slope_noise[row, ray] + size * self.bend_noise[row, ray]
        return self.constant_noise[row, ray] + size * slope_noise

    def value(self, row: Any, ray: Any, t: Array) -> Array:
        return self.constant[row, ray] + t * (
            2 * self.half_slope[row, ray] + t * self.bend[row, ray]
        )

    def about(self, node: Node, ray: Array, anchor: Array, blur: Array) -> tuple[Array, ...]:
        """A polynomial's value, its noise, its slope and its bend, at anchors known to `blur`."""
        row = self.charts.row[node]
        bend = self.bend[row, ray]
        slope = 2 * (self.half_slope[row, ray] + anchor * bend)
        noise = self.rounding(row, ray, anchor)
        base = snapped(self.value(row, ray, anchor), ROUNDINGS * noise + np.abs(slope) * blur)
        return base, noise, slope, bend

    def anchored_angle(self, ray: Array, u: Anchored, v: Anchored, is_alone: bool) -> Anchored:
        """The angle about the centre, from the offsets.

        If it `is_alone` in its levels, then in a central chart its anchor is the start.
        """
        is_central = self.charts.is_central[self.chart[ray]]
        start, turn = self.start[ray], self.turn[ray]
        value = start + turn + 0 * u.value
        base, change = (start, turn) if is_alone else (start + turn, 0 * turn)
        if not is_central.all():
            swept = np.arctan2(
                u.base * v.change - v.base * u.change, u.base * u.value + v.base * v.value
            )
            at_anchor = full_angle(u.base, v.base)
            at_anchor = np.where(
                (at_anchor == 0) & (swept[:, :1] < 0), 2 * PI.astype(turn.dtype), at_anchor
            )
            base, change = (
                np.where(is_central, base, at_anchor),
                np.where(is_central, change, swept),
            )
            value = np.where(is_central, value, full_angle(u.value, v.value))
        return Anchored(base, 2 * ROUNDINGS * self.scene.eps * base, change, value)

    # The rest makes the rays paths for the search for roots.

    def at(self, node: Node, path: Array, t: Array) -> tuple[Array, Array]:
        if node == self.scene.angle:
            (u, du), (v, dv) = self.at(self.scene.u, path, t), self.at(self.scene.v, path, t)
            is_central = self.charts.is_central[self.chart[path]]
            angle = np.where(is_central, self.start[path] + self.turn[path], full_angle(u, v))
            return angle, np.where(is_central, 0, (u * dv - v * du) / (u * u + v * v))
        row = self.charts.row[node]
        half_slope = self.half_slope[row, path]
        if self.scene.tape.degree[node] == AFFINE:
            return self.constant[row, path] + 2 * half_slope * t, 2 * half_slope
        half_there = half_slope + t * self.bend[row, path]
        return self.constant[row, path] + t * (half_slope + half_there), 2 * half_there

    def over(self, node: Node, path: Array, low: Array, high: Array) -> tuple[Interval, Interval]:
        (first, first_slope), (last, last_slope) = (
            self.at(node, path, low),
            self.at(node, path, high),
        )
        bottom, top = np.minimum(first, last), np.maximum(first, last)
        slopes = np.minimum(first_slope, last_slope), np.maximum(first_slope, last_slope)
        if node == self.scene.angle:
            nearest, farthest = self.over(self.scene.square, path, low, high)[0]
            moment = first_slope * self.at(self.scene.square, path, low)[0]
            slopes = product(moment, (1 / farthest, 1 / np.maximum(nearest, 1e-300)))
            jumps = top - bottom > np.pi
            slopes = np.where(jumps, -np.inf, slopes[0]), np.where(jumps, np.inf, slopes[1])
            return (np.where(jumps, 0, bottom), np.where(jumps, 2 * np.pi, top)), slopes
        if self.scene.tape.degree[node] != AFFINE:
            row, turns = self.charts.row[node], (slopes[0] < 0) & (slopes[1] > 0)
            vertex = (
                self.constant[row, path] - self.half_slope[row, path] ** 2 / self.bend[row, path]
            )
            vertex = np.where(turns, vertex, first)
            bottom, top = np.minimum(bottom, vertex), np.maximum(top, vertex)
        return (bottom, top), slopes

    def noise(self, node: Node, path: Array, t: Array) -> Array:
        if node == self.scene.angle:
            return self.scene.eps * self.at(node, path, t)[0]
        return self.rounding(self.charts.row[node], path, t)
