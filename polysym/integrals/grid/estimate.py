"""The value of a sampled grid, and the error that each of its two axes leaves in it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from polysym.core.precision import Array
from polysym.integrals.grid.arithmetic import GridArithmetic
from polysym.integrals.grid.axes import Rays, Rings
from polysym.integrals.grid.grids import kept_nodes
from polysym.integrals.grid.weights import GridWeights
from polysym.numerics.resolution import is_resolved, tail_sizes

_SAFETY = 4
_NOISE_SAFETY = 1.5
# If the last doubling gained less than this, convergence may be algebraic.
_FAST_GAIN = 1e4
_SLOW_SAFETY = 3
_HEADROOM = 2**20  # keeps the partial sums of an interpolation from overflowing


@dataclass
class AxisError:
    """`noise` is the part that refining does not remove. Sizes of tails are in units of `unit`."""

    truncation: Any
    noise: Any
    unit: Any
    tails: Array
    level: float

    def add_probes(self, misses: Array, tails: Array, masses: Array, nodes: int) -> None:
        """Count the probes that miss the interpolant by more than its tails can explain."""
        alarms = np.where(misses > self.level + 8 * nodes**0.5 * tails, misses, 0)
        self.truncation += self.unit * (_SAFETY * float(np.vdot(alarms, masses)))


class GridEstimate:
    """One component of f on a grid, in multiples of the weights' unit.

    The weights may be those of a coarser grid; then only the errors from the tails mean much.
    """

    def __init__(
        self, samples: Array, rings: Rings, rays: Rays, weights: GridWeights, least_noise: Any
    ) -> None:
        self._samples, self._rings, self._rays, self._weights = samples, rings, rays, weights
        arithmetic: GridArithmetic = weights.arithmetic
        self.largest = arithmetic.largest(samples)
        self._level = arithmetic.noise(samples, self.largest) + least_noise
        ring_mass, ray_mass, shared = weights.ring_mass, weights.ray_mass, samples
        if samples.shape != weights.values.shape:
            shared = samples[kept_nodes(weights.values.shape, samples.shape)]
            ring_mass, ray_mass = map(_stretched, (ring_mass, ray_mass), samples.shape)
        self.value, self.rounding = arithmetic.weighted_sum(
            shared, weights.values, self.largest * weights.mass
        )
        self.rounding += self.largest * weights.error
        self.axes = (
            self._from_tail(arithmetic.product(rings.tail, samples), ray_mass),
            self._from_tail(arithmetic.product(rays.tail, samples.T), ring_mass),
        )

    @property
    def error(self) -> Any:
        """The whole estimate."""
        radial, angular = self.axes
        return self.rounding + radial.truncation + radial.noise + angular.truncation + angular.noise

    def _from_tail(self, tail: Array, masses: Array) -> AxisError:
        """Truncation errors add up over the lines; rounding errors mostly average out."""
        arithmetic = self._weights.arithmetic
        unit = self.largest if tail.dtype != object else arithmetic.largest(tail)
        unit = unit + self._level if self.largest > 0 else self.largest + 1
        relative = arithmetic.in_units(tail, unit)
        level = float(self._level / unit)
        tails = tail_sizes(relative)
        shares = tails * masses
        truncation = _SAFETY * float(shares.dot(~is_resolved(tails, level)))
        scatter, drift = (
            float(shares.dot(shares)) ** 0.5,
            max(map(abs, relative.dot(masses).tolist())),
        )
        noise = _NOISE_SAFETY * (scatter + drift)
        return AxisError(unit * truncation, unit * noise, unit, tails, level)

    def add_probes(self, probes: Array) -> None:
        """Hold the interpolant against f at the points of `probe_nodes`."""
        samples, weights, rings = self._samples, self._weights, self._rings
        arithmetic, (radial, angular) = weights.arithmetic, self.axes
        count, rays = samples.shape
        rows, probed = self._rays.probe_rows, self._rays.probed
        on_rings = arithmetic.product(rows / _HEADROOM, samples.T).ravel()[rings.own_probe]
        on_rays = arithmetic.product(rings.probe_rows / _HEADROOM, samples.take(probed, axis=1))
        on_rings = on_rings * _HEADROOM - probes[:count]
        on_rays = on_rays.ravel() * _HEADROOM - probes[count:]
        if not arithmetic.largest(np.concatenate([on_rings, on_rays])) > self._level:
            return
        angular.add_probes(self._sizes(on_rings, angular), angular.tails, weights.ring_mass, rays)
        zones = rings.probe_shares @ weights.ring_mass / len(probed)
        sizes = self._sizes(on_rays, radial).reshape(-1, len(probed))
        radial.add_probes(sizes, radial.tails[probed], zones.repeat(len(probed)), count)

    def _sizes(self, misses: Array, axis: AxisError) -> Array:
        arithmetic = self._weights.arithmetic
        if misses.dtype == object and (unit := arithmetic.largest(misses)) > axis.unit:
            # At high precision the ratio can be past the range of a float.
            shrink = float(axis.unit / unit)
            axis.unit, axis.level = unit, axis.level * shrink
            axis.tails *= shrink
        return np.abs(arithmetic.in_units(misses, axis.unit))

    def add_slow_convergence(self) -> None:
        """Where the last doubling gained little, count its change, and earlier coefficients too."""
        samples, weights = self._samples, self._weights
        halves = samples[1::2], samples[:, ::2]
        lines = (self._rings, samples, weights.ray_mass), (self._rays, samples.T, weights.ring_mass)
        for index, axis in enumerate(self.axes):
            if not axis.truncation > 0:
                continue
            coarser, _ = weights.arithmetic.weighted_sum(halves[index], weights.coarser[index], 0)
            if axis.truncation * _FAST_GAIN > (change := abs(coarser - self.value)):
                grid, values, masses = lines[index]
                earlier = weights.arithmetic.product(grid.earlier_tail, values)
                axis.truncation += _SLOW_SAFETY * change
                axis.truncation += self._from_tail(earlier, masses).truncation


def _stretched(masses: Array, count: int) -> Array:
    """The masses of a coarser grid's lines, shared out over `count` lines."""
    finer = np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(masses)), masses)
    return finer * (len(masses) / count)
