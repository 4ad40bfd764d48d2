"""The Fourier expansion of a real weight: its rings, and the checked terms on each."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import TypeVar

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.lazy import cached_property
from polysym.core.precision import Array
from polysym.core.time_limit import within
from polysym.evaluate.constants import between, literal_bits
from polysym.evaluate.symbols import phi, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import products
from polysym.geometry.polar.harmonics import harmonics
from polysym.geometry.polar.identities import SYMPY_FAILURES
from polysym.geometry.polar.ordering import compare, ordered
from polysym.geometry.rings.partition import Partition, partition_of, timely_partition
from polysym.weights.families.kernel import CONSTANT, Pair
from polysym.weights.fourier.derivation import core_terms, derive, numeric_terms, unsplit_terms
from polysym.weights.fourier.limits import DERIVATION_SECONDS
from polysym.weights.fourier.numeric import NumericKernel
from polysym.weights.fourier.terms import Term, sample_terms
from polysym.weights.fourier.verification import formulas_hold, terms_hold

FAILURES = (PolysymError, *SYMPY_FAILURES)

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Expansion:
    """Piece i is the ring between breaks[i] and breaks[i + 1].

    Every coefficient is analytic inside a piece; singularities and narrow peaks lie at its ends.
    """

    polar: sp.Expr
    breaks: tuple[sp.Expr, ...]
    _pieces: tuple[tuple[Term, ...], ...]

    def terms_on(self, piece: int) -> tuple[Term, ...]:
        """The terms whose sum is the weight on one piece."""
        return self._pieces[piece]

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """All the terms, each once."""
        return tuple(dict.fromkeys(itertools.chain(*self._pieces)))

    @property
    def is_closed(self) -> bool:
        """Whether all coefficients have formulas."""
        return all(term.kernel.is_closed for term in self.terms)

    @cached_property
    def doubt(self) -> str:
        """Why nothing about the modes counts as proved; empty if there is no such reason."""
        if sp.Tuple(self.polar, *self.breaks).free_symbols - {r, phi}:
            return ""
        is_proved = partition_of(self.polar, self.breaks[0], self.breaks[-1]).is_proved
        return "" if is_proved else "it is not proved that every kink of the weight was found"

    @cached_property
    def is_separable(self) -> bool:
        """Whether each term is a sum of products of a radial and an angular function."""
        return not any(term.kernel.is_radial for term in self.terms)

    @cached_property
    def degree(self) -> int | None:
        """The last k with a non-zero mode, or None if there is no last."""
        if any(term.kernel is not CONSTANT for term in self.terms):
            return None
        return max((term.degree for term in self.terms), default=0)

    @property
    def first_regular(self) -> int:
        """The k from which on the formula for a symbolic k holds."""
        closed = (term for term in self.terms if term.kernel.is_closed)
        return max((term.kernel.first_regular + term.degree for term in closed), default=0)

    def transform(self, k: int | sp.Expr, piece: int) -> Pair:
        """The integrals of the weight times cos(k phi) and sin(k phi) over a turn."""
        k, terms = sp.S(k), self.terms_on(piece)
        if not all(term.kernel.is_closed for term in terms):
            return self.integrals(k)
        pairs = [term.transform(k) for term in terms]
        return sp.Add(*(pair[0] for pair in pairs)), sp.Add(*(pair[1] for pair in pairs))

    def integrals(self, k: sp.Expr) -> Pair:
        """The same two, unevaluated."""
        turn = phi, 0, 2 * sp.pi
        return tuple(sp.Integral(self.polar * wave(k * phi), turn) for wave in (sp.cos, sp.sin))

    def sample(self, piece: int, radii: Array, top: int, allowed: Array) -> Array:
        """The integrals of the weight times exp(i k phi), k = 0 .. top, a row for each radius.

        `allowed` holds, for each radius, an absolute error that is of no concern.
        """
        return sample_terms(self.terms_on(piece), radii, top, allowed)


@lru_cache(maxsize=512)
def expansion_of(polar: sp.Expr, domain: Domain) -> Expansion:
    """Derive and check the terms. Where either fails or takes too long, go numeric."""
    low, high = domain.inner_radius, domain.radius
    if low.free_symbols or high.free_symbols:
        general = _attempt(partial(_on_any_ring, polar, low, high))
        return Expansion(polar, (low, high), (_checked(general, polar, domain, low, high),))
    if polar.free_symbols <= {r, phi}:
        timely_partition(polar, low, high)  # every later step needs it
    derived = _attempt(partial(derive, polar, low, high))
    terms, radii = derived or ([], [])
    inner, are_distinct = ordered(radii, low, high)
    if not are_distinct and all(term.kernel.is_closed for term in terms):
        derived = None  # a ring too thin to be seen may lie between two radii that seem equal
    breaks = (low, *inner, high)
    pieces: list[tuple[Term, ...]] = []
    ends = [low]
    for start, end in itertools.pairwise(breaks):
        present = [term for term in terms if _covers(term, between(start, end))]
        checked = _checked(present if derived else None, polar, domain, start, end)
        is_fallback = not derived or checked != tuple(present)
        edges = partition_of(polar, start, end).radii[1:] if is_fallback else (end,)
        ends += edges
        pieces += [checked] * len(edges)
    return Expansion(polar, tuple(ends), tuple(pieces))


def _attempt(step: Callable[[], Value]) -> Value | None:
    try:
        return within(DERIVATION_SECONDS, step, None)
    except FAILURES:
        return None


def _covers(term: Term, radius: sp.Expr) -> bool:
    return compare(radius, term.low) == compare(term.high, radius) == 1


def _on_any_ring(polar: sp.Expr, low: sp.Expr, high: sp.Expr) -> list[Term] | None:
    """Terms for symbolic radii: those that have one formula on the whole plane."""
    far = sp.Integer(2) ** (literal_bits(polar) + 4)
    terms: list[Term] = []
    for core, multiplier in products(polar):
        found = core_terms(core, multiplier, sp.S.Zero, far)
        if found is None or any((term.low, term.high) != (0, far) for term in found):
            found = unsplit_terms(core, multiplier, sp.S.Zero, far)
        if found is None:
            return None
        terms += [replace(term, low=low, high=high) for term in found]
    return terms


def _checked(
    terms: list[Term] | None, polar: sp.Expr, domain: Domain, low: sp.Expr, high: sp.Expr
) -> tuple[Term, ...]:
    """`terms` if they pass the check on one piece, and otherwise the weight as a numeric term."""
    if (polar.free_symbols - {r, phi}) | low.free_symbols | high.free_symbols:
        closed = terms is not None and all(term.kernel.is_closed for term in terms)
        if closed and _attempt(partial(formulas_hold, terms or [], polar, domain)):
            return tuple(terms or ())
        return (Term(low, high, harmonics(sp.S.One), NumericKernel(polar, Partition((), ()))),)
    partition = partition_of(polar, domain.inner_radius, domain.radius)
    if terms is not None and _attempt(
        partial(terms_hold, terms, polar, partition, between(low, high))
    ):
        return tuple(terms)
    return tuple(numeric_terms(polar, sp.S.One, low, high))
