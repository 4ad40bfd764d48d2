"""Samples of r w_(k,l)(r) that all the modes of a real weight share."""

import math
from fractions import Fraction
from functools import lru_cache, partial

from flint import arb, fmpq

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, Ball, log2_size, upper_sizes, working_bits
from polysym.evaluate.balls import ball_value
from polysym.numerics.interpolation_panels import Panel
from polysym.numerics.tanh_sinh import TanhSinh
from polysym.rules.limits import MAX_PANELS
from polysym.weights.weight import Weight

SCAN_LEVEL = 4  # the level of the samples that first show sizes and signs

# A share of a piece, from 0 at its inner end to 1 at its outer end.
Portion = tuple[Fraction, Fraction]
WHOLE = (Fraction(0), Fraction(1))
_HALF = Fraction(1, 2)


def _mirrored(side: int, near: Fraction, far: Fraction) -> Portion:
    """The portion between two distances from the inner end (side 0) or the outer end (side 1)."""
    return (1 - far, 1 - near) if side else (near, far)


def _end(side: int, depth: int) -> Portion:
    return _mirrored(side, Fraction(0), _HALF**depth)


class WeightSamples:
    """Column k holds r times the integral of w exp(i k phi) over a turn, for k up to `top`."""

    def __init__(self, weight: Weight, top: int, bits: int) -> None:
        self._expansion, self.top, self.bits = weight.expansion, top, bits
        self.pieces = [
            piece
            for piece in range(len(self._expansion.breaks) - 1)
            if self._expansion.terms_on(piece)
        ]
        self._samplers: dict[tuple[int, Portion], TanhSinh] = {}
        self._panels: dict[tuple[int, Portion], Panel] = {}
        self._regular: dict[tuple[int, Portion], bool] = {}
        self._sizes: dict[int, Ball] = {}

    def ends(self, piece: int, portion: Portion = WHOLE) -> tuple[Ball, Ball]:
        """The radii at the ends of a portion, at the working precision."""
        start, end = map(ball_value, self._expansion.breaks[piece : piece + 2])
        low, high = (arb(fmpq(share.numerator, share.denominator)) for share in portion)
        return start * (1 - low) + end * low, start * (1 - high) + end * high

    def _values(self, piece: int, radii: Array, allowed: Array) -> Array:
        return self._expansion.sample(piece, radii, self.top, allowed / radii) * radii[:, None]

    def sampler(self, piece: int, portion: Portion = WHOLE) -> TanhSinh:
        """The tanh-sinh samples of a portion, which may be singular at its ends."""
        if (piece, portion) not in self._samplers:
            functions, ends = partial(self._values, piece), partial(self.ends, piece, portion)
            self._samplers[piece, portion] = TanhSinh(functions, ends, self.bits)
        return self._samplers[piece, portion]

    def size(self, piece: int) -> Ball:
        """About the integral over a piece of the largest column's absolute value."""
        if piece not in self._sizes:
            samples = self.sampler(piece).level(SCAN_LEVEL)
            self._sizes[piece] = (upper_sizes(samples.values).max(axis=1) @ samples.weights).mid()
        return self._sizes[piece]

    def cover(
        self, piece: int, depths: tuple[int, int] | None, thrifty: bool
    ) -> tuple[list[Portion], list[Panel]]:
        """The portions for tanh-sinh samples and the panels that together make up a piece.

        With `depths`, panels come to within 2^-depth of each end. `thrifty` takes them all the
        way to an end where the modes are analytic, as they need far fewer samples.
        """

        def regular_depth(side: int) -> int | None:
            tried = sorted({1, 2, depths[side] if depths else 1}) if thrifty else []
            return next((j for j in tried if self._is_regular(piece, _end(side, j))), None)

        if depths is None and not (regular_depth(0) and regular_depth(1)):
            return [WHOLE], []
        ends: list[Portion] = []
        between = []
        for side, deepest in enumerate(depths or (1, 1)):
            depth = (regular := regular_depth(side)) or deepest
            between += [_mirrored(side, _HALF ** (j + 1), _HALF**j) for j in range(1, depth)]
            (between if regular else ends).append(_end(side, depth))
        return ends, self._resolved(piece, between)

    def _is_regular(self, piece: int, portion: Portion) -> bool:
        """A panel alone would miss a narrow peak at its end, which the tanh-sinh samples see."""
        if (piece, portion) not in self._regular:
            panel, scan = self._panel(piece, portion), self.sampler(piece).level(SCAN_LEVEL)
            verdict = panel.is_resolved and panel.agrees_with(scan.points, scan.values)
            self._regular[piece, portion] = verdict
        return self._regular[piece, portion]

    def _resolved(self, piece: int, pending: list[Portion]) -> list[Panel]:
        resolved: list[Panel] = []
        while pending:
            if len(pending) + len(resolved) > MAX_PANELS:
                raise ConvergenceError(
                    "a mode changes sign too often to be split into definite parts; use grid_rule"
                )
            low, high = pending.pop()
            panel = self._panel(piece, (low, high))
            if panel.is_resolved:
                resolved.append(panel)
            else:
                pending += [(low, (low + high) / 2), ((low + high) / 2, high)]
        return resolved

    def _panel(self, piece: int, portion: Portion) -> Panel:
        if (piece, portion) not in self._panels:
            with working_bits(self.bits + 256):
                start, end = self.ends(piece)
                floor = (self.size(piece) / (end - start) * arb(2) ** -self.bits).upper()
                depth = math.ceil(log2_size(end / (end - start)))
            depth += (portion[1] - portion[0]).denominator.bit_length()
            functions, ends = partial(self._values, piece), partial(self.ends, piece, portion)
            self._panels[piece, portion] = Panel(functions, ends, self.bits, depth, floor)
        return self._panels[piece, portion]


@lru_cache(maxsize=4)
def _latest(weight: Weight, bits: int) -> list[WeightSamples]:
    return []


def samples_of(weight: Weight, top: int, bits: int) -> WeightSamples:
    """Samples of the modes up to `top` at least. Asking for one mode after another stays cheap."""
    latest = _latest(weight, bits)
    if not latest or latest[0].top < top:
        latest[:] = [WeightSamples(weight, max(top, 2 * latest[0].top if latest else 0), bits)]
    return latest[0]
