"""The sign of one mode of a real weight, across all its pieces."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as
from polysym.core.precision import Ball
from polysym.evaluate.symbols import phi, r
from polysym.weights.fourier.coefficients import piece_formula
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.signs.profiles import (
    FormulaProfile,
    NumericProfile,
    Profile,
    carrier_of,
    on_fixed_interval,
    short_radius,
)
from polysym.weights.signs.scan import Reading
from polysym.weights.signs.structure import common_carrier


@pickled_as("Segment")
class Segment(NamedTuple):
    """Radii low < r < high inside one piece of the expansion, on which a mode has one sign."""

    piece: int
    low: sp.Expr
    high: sp.Expr
    sign: int


class SignPattern:
    """What can be said of the sign of the mode (k, l). Each part is worked out on first use."""

    def __init__(self, expansion: Expansion, k: int, l: int) -> None:
        self._expansion, self._k, self._l = expansion, k, l
        self._pieces = [
            (low, high, piece_formula(expansion, piece, sp.Integer(k), l))
            for piece, (low, high) in enumerate(itertools.pairwise(expansion.breaks))
        ]
        outer = expansion.breaks[-1]
        self._unit = outer if outer.free_symbols else sp.S.One

    @cached_property
    def _carriers(self) -> list[sp.Expr | None]:
        if self._expansion.doubt:  # A proof would not count, and is slow to fail.
            return [None] * len(self._pieces)
        return [carrier_of(*piece) for piece in self._pieces]

    @cached_property
    def _profiles(self) -> dict[int, Profile | None]:
        """For each piece where the mode is not zero; None if parameters bear on the sign."""
        present = (piece for piece, (_, _, formula) in enumerate(self._pieces) if formula != 0)
        return {piece: self._profile(piece) for piece in present}

    def _profile(self, piece: int) -> Profile | None:
        low, high, formula = self._pieces[piece]
        if formula.has(sp.Integral):
            symbols = sp.Tuple(self._expansion.polar, low, high).free_symbols - {r, phi}
            return None if symbols else NumericProfile(self._expansion, piece, self._k, self._l)
        if (low / self._unit).free_symbols:
            return None
        low, high, formula = on_fixed_interval(low, high, formula)
        factors = sp.Mul.make_args(
            sp.factor_terms(formula) if formula.free_symbols - {r} else formula
        )
        kept = []
        for factor in factors:
            if factor.free_symbols <= {r}:
                kept.append(factor)
            elif _is_never_zero(factor) and (sign := carrier_of(low, high, factor)) in (1, -1):
                kept.append(sign)
            else:
                return None
        return FormulaProfile(sp.Mul(*kept), low, high)

    @property
    def seen(self) -> set[int] | None:
        """The signs that a scan finds, with no try at a proof; None if parameters matter."""
        if None in self._profiles.values():
            return None
        return {at.sign for p in self._profiles.values() if p for at in p.readings}

    @cached_property
    def witness(self) -> tuple[sp.Expr, sp.Expr] | None:
        """A radius where the mode is positive and one where it is negative, if both were found."""
        if self.is_definite_by_proof:
            return None
        radii = self._certain_witness or _opposite_radii(
            list(filter(None, self._profiles.values()))
        )
        return radii and (radii[0] * self._unit, radii[1] * self._unit)

    @cached_property
    def _certain_witness(self) -> tuple[sp.Expr, sp.Expr] | None:
        closed = [p for p in self._profiles.values() if isinstance(p, FormulaProfile)]
        radii = _opposite_radii(closed)
        seen = next((profile for profile in closed if profile.readings), None)
        if radii or seen is None:
            return radii
        sign = seen.readings[0].sign
        for profile in closed:
            if (hidden := profile.beside_an_end(-sign)) is not None:
                plain = short_radius(seen, seen.readings)
                return (plain, hidden) if sign > 0 else (hidden, plain)
        return None

    @cached_property
    def is_definite(self) -> bool | None:
        """Whether the mode keeps one sign; None if that depends on parameters."""
        if self.is_definite_by_proof:
            return True
        if self.witness:
            return False
        return None if None in self._profiles.values() else True

    @cached_property
    def sign(self) -> int | None:
        """+1, -1 or 0; None if the sign changes or depends on parameters."""
        carrier = common_carrier(self._carriers)
        if carrier is not None:
            return int(carrier) if carrier.is_Integer else None
        if not self.is_definite:
            return None
        return next((p.readings[0].sign for p in self._profiles.values() if p and p.readings), 0)

    @cached_property
    def proved(self) -> bool:
        """Whether `is_definite` rests on a proof."""
        if self.formula_doubt:
            return False
        return self.is_definite_by_proof or self._certain_witness is not None

    @property
    def is_definite_by_proof(self) -> bool:
        """Whether the formulas of the pieces are proved to share a sign."""
        return common_carrier(self._carriers) is not None

    @cached_property
    def formula_doubt(self) -> str:
        """Why the formulas of the pieces are not proved to be the mode; empty if they are."""
        if (self._k, self._l) == (0, 2):
            return ""
        if self._expansion.doubt:
            return self._expansion.doubt
        name = f"mode ({self._k}, {self._l})"
        for piece, (low, high, formula) in enumerate(self._pieces):
            if formula == 0:  # That may have been found from its values alone.
                derived = self._expansion.transform(self._k, piece)[self._l - 1]
                if derived != 0 and carrier_of(low, high, sp.expand_mul(derived)) != 0:
                    return f"{name} is found to be zero by its values only"
            elif formula.has(sp.Integral):
                return f"{name} is computed numerically"
        return ""

    @cached_property
    def are_segments_proved(self) -> bool:
        """Whether each segment is proved to have its sign, so that no change was missed."""
        if self.formula_doubt or self.segments is None:
            return False
        present = {piece for piece, (_, _, formula) in enumerate(self._pieces) if formula != 0}
        return present == {segment.piece for segment in self.segments} and all(
            carrier_of(low, high, self._pieces[piece][2]) == sign
            for piece, low, high, sign in self.segments
        )

    @cached_property
    def segments(self) -> tuple[Segment, ...] | None:
        """The intervals of one sign, in order; None if they depend on parameters."""
        segments = []
        for piece, profile in self._profiles.items():
            low, high, _ = self._pieces[piece]
            if profile is None:
                if (carrier := self._carriers[piece]) not in (1, -1):
                    return None
                segments.append(Segment(piece, low, high, 1 if carrier == 1 else -1))
            elif profile.readings:
                flips = [
                    (a, b) for a, b in itertools.pairwise(profile.readings) if a.sign != b.sign
                ]
                marks = [low, *(profile.change(*flip) * self._unit for flip in flips), high]
                signs = [profile.readings[0].sign, *(after.sign for _, after in flips)]
                segments += map(Segment, itertools.repeat(piece), marks, marks[1:], signs)
        return tuple(segments)


def _is_never_zero(factor: sp.Expr) -> bool:
    """Whether no value of the parameters makes a factor vanish on a whole interval."""
    base = factor.as_base_exp()[0]
    return base.free_symbols <= {r} or base.is_zero is False


def _opposite_radii(profiles: Sequence[Profile]) -> tuple[sp.Expr, sp.Expr] | None:
    """Radii in the widest runs of positive and of negative readings."""
    runs: dict[int, list[tuple[Profile, list[Reading]]]] = {1: [], -1: []}
    for profile in profiles:
        for sign, run in itertools.groupby(profile.readings, key=lambda at: at.sign):
            runs[sign].append((profile, list(run)))
    if not all(runs.values()):
        return None
    positive, negative = (max(runs[sign], key=lambda pair: _width(pair[1])) for sign in (1, -1))
    return short_radius(*positive), short_radius(*negative)


def _width(run: list[Reading]) -> Ball:
    return (run[-1].radius - run[0].radius).mid()
