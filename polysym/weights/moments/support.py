"""The extent of a weight: the radii on which it lives, its last mode, and its size."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import literal_bits
from polysym.evaluate.symbols import phi, r
from polysym.geometry.circles.shapes import is_cut_by_a_curve
from polysym.weights.fourier.limits import MODES_AT_ONCE
from polysym.weights.fourier.profiles import Profiles, find_profiles
from polysym.weights.modes.mode import Mode
from polysym.weights.moments.limits import MASS_POINTS
from polysym.weights.norms.norm import last_used_order
from polysym.weights.weight import Weight

_GOLDEN = 0.6180339887498949


@dataclass(frozen=True)
class RadialRange:
    """low < r < high, with a variable u in (-1, 1) that is linear in r^power."""

    low: sp.Expr
    high: sp.Expr
    power: int = 1

    def _ends(self) -> tuple[Ball, Ball]:
        """The start and the length in r^power; a thin annulus keeps its digits."""
        start = self.low**self.power
        return ball_value(start), ball_value(self.high**self.power - start)

    def variable(self, radii: Array) -> Array:
        """u at given radii."""
        start, length = self._ends()
        return ((radii * radii if self.power == 2 else radii) - start) * (2 / length) - 1

    def radii(self, variable: Array) -> Array:
        """The radii at given u."""
        start, length = self._ends()
        powers = start + (variable + 1) * (length / 2)
        return np.sqrt(powers) if self.power == 2 else powers

    @property
    def thinness(self) -> int:
        """The bits that are lost in telling radii of the span apart."""
        return 2 * literal_bits(sp.Tuple(self.low, self.high)) if self.low != 0 else 0


@lru_cache(maxsize=512)
def support(weight: Weight, power: int = 1) -> RadialRange:
    """A span outside which the weight is zero; only cuts along circles narrow it."""
    if _is_cut_by_a_curve(weight):
        return RadialRange(weight.inner_radius, weight.radius, power)
    lows, highs = [], []
    for _, part in weight.parts:
        expansion = part.expansion
        used = [piece for piece in range(len(expansion.breaks) - 1) if expansion.terms_on(piece)]
        lows += [expansion.breaks[piece] for piece in used[:1]]
        highs += [expansion.breaks[piece + 1] for piece in used[-1:]]
    low = min(lows, default=weight.inner_radius)
    return RadialRange(low, max(highs, default=weight.radius), power)


def last_order(weight: Weight) -> float:
    """The last k with a non-zero mode, or infinity."""
    return _last_order(weight) if weight.is_formula else weight.sampled.last_order


@lru_cache(maxsize=512)
def _last_order(weight: Weight) -> float:
    last = None if _is_cut_by_a_curve(weight) else last_used_order(weight, None)
    return math.inf if last is None else last


@lru_cache(maxsize=512)
def _is_cut_by_a_curve(weight: Weight) -> bool:
    """If so, float64 work need not wait for SymPy to find that there is no closed form."""
    is_plain = weight.is_formula and not weight.parameters and not weight.expression.has(sp.I)
    return is_plain and is_cut_by_a_curve(weight.expression, weight.domain)


def is_closed(weight: Weight) -> bool:
    """Whether the modes are to be taken from formulas."""
    return not _is_cut_by_a_curve(weight) and all(w.expansion.is_closed for _, w in weight.parts)


def float_profiles(weight: Weight, top: int) -> Profiles | None:
    """The modes of a real weight up to `top` at least, if they have no closed form.

    It is None too where float64 cannot resolve them.
    """
    return None if is_closed(weight) else _profiles(weight, top | (MODES_AT_ONCE - 1))


@lru_cache(maxsize=8)
def _profiles(weight: Weight, top: int) -> Profiles | None:
    return find_profiles(weight.expression, weight.domain, top)


def modes_in_floats(weight: Weight, K: int) -> list[Mode]:
    """The non-zero modes up to K, without those that have no closed form and are below rounding."""
    found = [(part, float_profiles(part, K)) for _, part in weight.parts]
    if all(profiles is None for _, profiles in found):
        return weight.modes(K)
    return [
        weight.mode(k, l)
        for k, l in itertools.product(range(K + 1), (1, 2))
        if any(p.shows(k, l) if p else not part.mode(k, l).is_zero for part, p in found)
    ]


def is_separable(weight: Weight) -> bool:
    """Whether the weight is a sum of products of a radial and an angular function."""
    parts = (part for _, part in weight.parts)
    return not _is_cut_by_a_curve(weight) and all(part.expansion.is_separable for part in parts)


@lru_cache(maxsize=512)
def mass_scale(weight: Weight) -> Ball:
    """The order of magnitude of the integral of |w|, or less if w has narrow peaks.

    It gives a scale to a weight whose low modes all vanish, as those of cos(100 phi) do.
    """
    span = support(weight)
    steps = np.arange(MASS_POINTS) + 0.4771
    with working_bits(96 + span.thinness + literal_bits(weight.polar)):
        radii = span.radii(ball_array([arb(2 * step / MASS_POINTS - 1) for step in steps]))
        angles = ball_array([arb(step * _GOLDEN % 1 * 2 * np.pi) for step in steps])
        values = ball_value(weight.polar, {r: radii, phi: angles}) * radii
        sizes = sorted(value.abs_lower() for value in values if value.is_finite())
        # The largest may be next to a singularity.
        total = sum(sizes[:-1], arb(0)) / MASS_POINTS
        return (total * 2 * arb.pi() * ball_value(span.high - span.low)).mid()
