"""Gauss rules of any modes of a real weight, from samples that they share.

Each definite part becomes a discrete measure. It is refined until two levels of samples give
the same recurrence, and is sampled again with more bits if their errors could change that.
"""

import math
from collections.abc import Sequence
from itertools import count, groupby

from flint import arb

from polysym.core.errors import ConvergenceError
from polysym.core.precision import Array, log2_size, upper_sizes, working_bits
from polysym.core.progress import Progress
from polysym.numerics.gauss.recurrence import MomentPrecision, Recurrence
from polysym.numerics.gauss.solver import solve
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.rules.gauss.discrete_measures import (
    DiscreteMeasure,
    RefinableMeasure,
    Request,
    SignChange,
    discrete_measures,
)
from polysym.rules.gauss.mode_samples import SCAN_LEVEL, WHOLE, samples_of
from polysym.weights.modes.mode import Mode

_GUARD_BITS = 24


class _TooNoisy(Exception):
    """The samples need `bits` more bits."""

    def __init__(self, bits: float) -> None:
        self.bits = bits


class SampledRules:
    """Builds the rules of `modes`, one at a time.

    With `absolute`, a mode that has no closed form is right to `bits` of the whole weight, and
    not of itself. That is all that a cubature can use, and saves much work on tiny modes.
    """

    def __init__(
        self, modes: Sequence[Mode], N: int, bits: int, absolute: bool, progress: Progress
    ) -> None:
        self._progress = progress
        self._weight, self._N, self._bits, self._absolute = modes[0].weight, N, bits, absolute
        self._samples = samples_of(self._weight, max(mode.k for mode in modes), bits + _GUARD_BITS)
        self._precision = MomentPrecision(N, bits)
        self._depths: dict[int, tuple[int, int]] = {}
        self._changing: set[tuple[Request, int]] = set()
        for mode in modes:  # so that all of them are cut at the same places
            for piece in self._samples.pieces:
                try:
                    RefinableMeasure(self._request(mode), self._samples, piece, WHOLE)
                except SignChange as change:
                    self._deepen(mode, change)

    def _request(self, mode: Mode) -> Request:
        return Request(mode.k, mode.l, 2 * self._N + 1, self._bits)

    def _deepen(self, mode: Mode, change: SignChange) -> None:
        inner, outer = self._depths.get(change.piece, (1, 1))
        self._depths[change.piece] = max(inner, change.inner), max(outer, change.outer)
        self._changing.add((self._request(mode), change.piece))

    def parts(self, mode: Mode) -> tuple[DefinitePart, ...]:
        """The definite parts of one of the modes."""
        while True:
            try:
                with working_bits(self._bits + 64):
                    return self._parts(mode)
            except SignChange as change:
                self._deepen(mode, change)
            except _TooNoisy as noise:
                bits = self._samples.bits
                if bits > (self._bits + 16 * self._N + 128) * (16 if mode.is_closed else 1):
                    raise ConvergenceError(
                        f"the mode ({mode.k}, {mode.l}) cannot be told from the rounding errors of "
                        "the weight's other modes; it may be zero"
                    ) from None
                bits += 32 * math.ceil(min(noise.bits + 8, bits) / 32)
                self._samples = samples_of(self._weight, self._samples.top, bits)

    def _parts(self, mode: Mode) -> tuple[DefinitePart, ...]:
        request, found = self._request(mode), []
        is_absolute = self._absolute and not mode.is_closed
        for piece in self._samples.pieces:
            # Panels cost more for each mode, but spare the samples of the whole piece.
            use_panels = (request, piece) in self._changing or not mode.is_closed
            depths = self._depths.get(piece) if use_panels else None
            cover = self._samples.cover(piece, depths, thrifty=is_absolute)
            cut = discrete_measures(request, self._samples, piece, *cover)
            if any(measure.sign for measure in cut) or mode.pieces[piece][2] != 0:
                found += cut
        if is_absolute:
            found = [measure for measure in found if measure.sign]
        elif not any(measure.sign for measure in found) and any(s.size > 0 for s in found):
            raise _TooNoisy(math.inf)
        floor = sum(map(self._samples.size, self._samples.pieces)) if is_absolute else arb(0)
        support = _components({measure.piece for measure in found if measure.sign})
        parts: list[DefinitePart] = []
        for sign in (1, -1):
            chosen = [measure for measure in found if measure.sign != -sign]
            whole = self._part(mode, sign, chosen, found, floor)
            if len(support) == 1 or all(self._is_inside(part, support) for part in whole):
                parts += whole
                continue
            for pieces in support:
                within = [measure for measure in chosen if measure.piece in pieces]
                parts += self._part(mode, sign, within, found, floor)
        return tuple(parts)

    def _is_inside(self, part: DefinitePart, support: list[list[int]]) -> bool:
        ends = self._samples.ends
        squares = [(ends(pieces[0])[0] ** 2, ends(pieces[-1])[1] ** 2) for pieces in support]
        return all(any(low < node < high for low, high in squares) for node in part.nodes)

    def _part(
        self,
        mode: Mode,
        sign: int,
        chosen: list[DiscreteMeasure],
        whole: list[DiscreteMeasure],
        floor: arb,
    ) -> list[DefinitePart]:
        """The rule of some measures of one sign, unless they are negligible."""
        if not any(measure.sign for measure in chosen):
            return []
        slack = max(0.0, log2_size(floor / sum(measure.size for measure in chosen)))
        target = slack - self._bits
        if target > -4:
            return []
        for level in count(SCAN_LEVEL):
            self._progress.advance(0, f"mode ({mode.k}, {mode.l}), level {level}")
            with working_bits(self._precision.bits):
                moments, errors = _total(chosen, level)
                if ((moments + errors) * 2**self._bits < _total(whole, level)[0]).all():
                    return []
            change = self._distance(chosen, level, target, coarser=True)
            noise = self._distance(chosen, level, target, coarser=False)
            if noise > target and (change <= target or change - 4 <= noise):
                raise _TooNoisy(noise - target if noise < -4 else math.inf)
            if change <= target:
                break

        def source(bits: int) -> Recurrence:
            return self._precision.recurrence(lambda: _total(chosen, level)[0] / norm(), bits)

        def norm() -> arb:
            return (arb.pi() * (1 if mode.k else 2)).sqrt()

        return [DefinitePart(sign, *solve(source, self._bits), self._bits)]

    def _distance(
        self, chosen: list[DiscreteMeasure], level: int, target: float, coarser: bool
    ) -> float:
        """log2 of the change that the level before makes, or else that the errors make."""

        def moments() -> Array:
            return _total(chosen, level)[0]

        def others() -> Array:
            return _total(chosen, level - 1)[0] if coarser else _total(chosen, level).sum(axis=0)

        with working_bits(self._precision.bits):
            if not coarser and all(error.is_zero() for error in _total(chosen, level)[1]):
                return -math.inf
            plain = log2_size(upper_sizes(others() / moments() - 1).max())
        if plain > target:  # far cheaper, and a measure that is not resolved takes many bits
            return plain
        first, second = (self._precision.recurrence(m, self._bits + 16) for m in (moments, others))
        with working_bits(self._precision.bits):
            return first.distance(second)


def _total(chosen: list[DiscreteMeasure], level: int) -> Array:
    return sum(measure.moments(level) for measure in chosen)  # type: ignore[return-value]


def _components(pieces: set[int]) -> list[list[int]]:
    """The runs of consecutive pieces."""
    runs = groupby(enumerate(sorted(pieces)), key=lambda pair: pair[1] - pair[0])
    return [[piece for _, piece in run] for _, run in runs]
