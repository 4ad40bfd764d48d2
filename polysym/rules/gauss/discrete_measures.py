"""The measure of a mode on an interval where it keeps one sign, as moments of point masses."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx

from polysym.core.precision import (
    Array,
    Ball,
    ball_array,
    elementwise,
    imaginary_parts,
    log2_size,
    midpoints,
    power_rows,
    radii,
    real_parts,
    sign_of,
    upper_sizes,
    working_bits,
)
from polysym.numerics.interpolation_panels import Panel
from polysym.numerics.tanh_sinh import Samples, unit_node
from polysym.rules.gauss.mode_samples import SCAN_LEVEL, Portion, WeightSamples

FIRST_LEVEL = SCAN_LEVEL - 1

_signs = elementwise(sign_of)


@dataclass(frozen=True)
class Request:
    """The first `count` moments of the mode (k, l), whose relative errors count from `bits` on."""

    k: int
    l: int
    count: int
    bits: int


class SignChange(Exception):
    """A piece needs panels, to within 2^-inner of one end and 2^-outer of the other."""

    def __init__(self, piece: int, inner: int, outer: int) -> None:
        self.piece, self.inner, self.outer = piece, inner, outer


def _power_sums(places: Array, masses: Array, request: Request) -> Array:
    """The sums of masses r^(k + 2n), by baby steps and giant steps in one matrix product."""
    if not len(places):
        return np.full(request.count, arb(0), dtype=object)
    steps, squares = math.isqrt(request.count - 1) + 1, places * places
    small = power_rows(places**request.k, squares, steps)
    large = power_rows(masses, squares**steps, -(-request.count // steps))
    product = arb_mat(large.tolist()) * arb_mat(small.T.tolist())
    return ball_array(product.entries()[: request.count])


def _moments(places: Array, masses: Array, request: Request) -> Array:
    """Two rows: the moments of the masses that are surely positive, and those of the doubts."""
    is_positive = masses > 0
    errors = np.where(is_positive, radii(masses), upper_sizes(masses))
    in_doubt = errors > midpoints(masses) * arb(2) ** -(request.bits + 8)
    in_doubt &= errors > 0
    return np.array(
        [
            _power_sums(places[is_positive], midpoints(masses[is_positive]), request),
            _power_sums(places[in_doubt], errors[in_doubt], request),
        ]
    )


class DiscreteMeasure:
    """Fixed point masses of one sign, or of sign 0 if none can be told from zero."""

    def __init__(
        self, request: Request, piece: int, sign: int, places: Array, masses: Array
    ) -> None:
        self.piece, self.sign, self._request = piece, sign, request
        self._places, self._masses = places, masses
        self._known: dict[tuple[int, int], Array] = {}

    @property
    def size(self) -> Ball:
        """About the integral of |w_(k,l)| r dr, but for the constant in Y(k, l)."""
        return upper_sizes(self._masses).sum().mid()

    def moments(self, level: int) -> Array:
        """Moments of the absolute value at the working precision, over those of its errors."""
        if (FIRST_LEVEL, ctx.prec) not in self._known:
            masses = self._oriented(self._masses)
            self._known[FIRST_LEVEL, ctx.prec] = _moments(self._places, masses, self._request)
        return self._known[FIRST_LEVEL, ctx.prec]

    def _oriented(self, masses: Array) -> Array:
        return masses * self.sign if self.sign else masses.copy()


class RefinableMeasure(DiscreteMeasure):
    """Tanh-sinh samples of a portion of a piece. Raises SignChange if their signs differ."""

    def __init__(
        self, request: Request, samples: WeightSamples, piece: int, portion: Portion
    ) -> None:
        self._request, self._portion = request, portion
        self._sampler = samples.sampler(piece, portion)
        first = self._sampler.level(SCAN_LEVEL)
        super().__init__(request, piece, 0, first.points, self._masses_of(first))
        with working_bits(64):
            whole = samples.sampler(piece).level(SCAN_LEVEL)
            total = upper_sizes(self._masses_of(whole)) @ whole.points**request.k
            self._negligible = total.mid() * arb(2) ** -samples.bits
            shares = self._masses * first.points**request.k
            self.sign = sign_of(max(shares, key=arb.abs_lower))
        self._check_signs(first, self._masses)

    def _masses_of(self, samples: Samples) -> Array:
        k, l = self._request.k, self._request.l
        with working_bits(self._sampler.bits + 16):
            return (real_parts, imaginary_parts)[l - 1](samples.values[:, k]) * samples.weights

    def moments(self, level: int) -> Array:
        if (level, ctx.prec) not in self._known:
            samples = self._sampler.level(level)
            masses = self._masses_of(samples)
            self._check_signs(samples, masses)
            is_new = ~samples.is_shared | (level == FIRST_LEVEL)
            moments = _moments(
                samples.points[is_new], self._oriented(masses[is_new]), self._request
            )
            if level > FIRST_LEVEL:
                moments = moments + self.moments(level - 1) / 2
            self._known[level, ctx.prec] = moments
        return self._known[level, ctx.prec]

    def _check_signs(self, samples: Samples, masses: Array) -> None:
        """Masses of the wrong sign pass as errors while they are negligible."""
        with working_bits(64):
            if not (masses < 0 if self.sign > 0 else masses > 0).any():
                return
            shares = masses * samples.points**self._request.k
            signs = np.where(abs(shares) > self._negligible, _signs(shares), 0)
            signed = np.flatnonzero(signs)
            changes = np.flatnonzero(np.diff(signs[signed]))
            if len(changes):
                low, high = self._portion
                first, last = samples.indices[[signed[changes[0]], signed[changes[-1] + 1]]]
                inner = _depth(int(first), low, high - low, first < 0)
                outer = _depth(int(last), 1 - high, high - low, last >= 0)
                raise SignChange(self.piece, inner, outer)


def _depth(index: int, start: Fraction, length: Fraction, is_near: bool) -> int:
    """The least j for which a node is more than 2^-j of the piece from one of its ends."""
    distance = unit_node(index, 32)[0]
    share = (distance if is_near else 1 - distance) * length.numerator / length.denominator
    return max(1, math.floor(-log2_size(share + arb(start.numerator) / start.denominator)) + 1)


def discrete_measures(
    request: Request,
    samples: WeightSamples,
    piece: int,
    portions: list[Portion],
    panels: list[Panel],
) -> list[DiscreteMeasure]:
    """One mode on the portions and the panels that cover a piece; panels are cut at its zeros."""
    found: list[DiscreteMeasure] = [
        RefinableMeasure(request, samples, piece, portion) for portion in portions
    ]
    degree = request.k + 2 * request.count - 1
    cuts = [cut for panel in panels for cut in panel.cut(request.k, request.l, degree)]
    for sign in {cut[0] for cut in cuts}:
        _, places, masses = zip(*(cut for cut in cuts if cut[0] == sign), strict=True)
        found.append(
            DiscreteMeasure(request, piece, sign, np.concatenate(places), np.concatenate(masses))
        )
    return found
