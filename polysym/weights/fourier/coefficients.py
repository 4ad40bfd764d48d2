"""The coefficients w_(k,l)(r) of a real weight as formulas, and which of them are zero."""

import itertools
from functools import lru_cache

import sympy as sp
from flint import arb

from polysym.core.precision import Array, ball_array, radii, upper_sizes, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between, literal_bits, vanishes
from polysym.evaluate.symbols import phi, r
from polysym.geometry.polar.identities import proved_zero
from polysym.geometry.polar.symmetry import lacks_mode
from polysym.weights.algebra.multiple_angles import with_plain_angles
from polysym.weights.algebra.tidy import tidy
from polysym.weights.algebra.trial_values import trials
from polysym.weights.families.kernel import CONSTANT
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.fourier.limits import (
    LONG_FORMULA,
    MODES_AT_ONCE,
    TIDY_SECONDS,
    WIDEST_GAP,
    ZERO_BITS,
)
from polysym.weights.fourier.terms import Term

_order = sp.Dummy("k", integer=True, positive=True)


def normalisation(k: sp.Expr) -> sp.Expr:
    """The constant in Y(k, l)."""
    return 1 / sp.sqrt(2 * sp.pi if k == 0 else sp.pi)


@lru_cache(maxsize=2**14)
def piece_formula(expansion: Expansion, piece: int, k: sp.Expr, l: int) -> sp.Expr:
    """w_(k,l) on one piece. A symbolic k must be an integer, and is taken to be regular."""
    terms = expansion.terms_on(piece)
    if k == 0 and l == 2:
        return sp.S.Zero
    if not all(term.kernel.is_closed for term in terms):
        known = k.is_Integer and not _parameters(expansion)
        is_zero = known and (
            lacks_mode(expansion.polar, int(k), l) or _is_numeric_zero(expansion, piece, int(k), l)
        )
        return sp.S.Zero if is_zero else expansion.integrals(k)[l - 1] * normalisation(k)
    if k.is_Integer and (k < max(expansion.first_regular, 1) or _is_direct(terms)):
        formula = expansion.transform(k, piece)[l - 1] * normalisation(k)
    else:
        formula = _general_formula(expansion, piece, l).xreplace({_order: k})
        for symbol in k.free_symbols:
            formula = with_plain_angles(formula, symbol) if k != symbol else formula
    if formula == 0 or (k.is_Integer and _vanishes_on(expansion, piece, formula)):
        return sp.S.Zero
    if len(terms) == 1 and terms[0].kernel is CONSTANT:  # keep it as it was typed
        return formula
    is_long = k.is_Integer and k >= expansion.first_regular and sp.count_ops(formula) > LONG_FORMULA
    short = formula if is_long else within(TIDY_SECONDS, lambda: tidy(formula), formula)
    if k.is_Integer and not _parameters(expansion) and not _matches(expansion, piece, k, l, short):
        return expansion.integrals(k)[l - 1] * normalisation(k)
    return short


def _is_direct(terms: tuple[Term, ...]) -> bool:
    """Whether a single order is better derived alone than from the formula for all."""
    return all(t.kernel is CONSTANT for t in terms) or any(t.kernel.at_order for t in terms)


@lru_cache(maxsize=1024)
def _general_formula(expansion: Expansion, piece: int, l: int) -> sp.Expr:
    """w_(k,l) for a regular k > 0. Tidying it once saves tidying every mode at length."""
    formula = expansion.transform(_order, piece)[l - 1] * normalisation(_order)
    return within(2 * TIDY_SECONDS, lambda: tidy(with_plain_angles(formula, _order)), formula)


def coefficient(expansion: Expansion, k: sp.Expr, l: int) -> sp.Expr:
    """w_(k,l) on the whole domain, with the orders that break the general formula set apart."""
    general = _joined(expansion, k, l)
    if k.is_Integer:
        return general
    cases = []
    for order in map(sp.Integer, range(max(expansion.first_regular, 1))):
        if (condition := sp.Eq(k, order)) != sp.false and not _is_impossible(k, order):
            special = _joined(expansion, order, l)
            if not k.is_Symbol or not _is_instance(general.xreplace({k: order}), special):
                cases.append((special, condition))
    return sp.Piecewise(*cases, (general, True))


def _is_impossible(k: sp.Expr, order: sp.Integer) -> bool:
    return bool((k - order).is_odd)


def _is_instance(general: sp.Expr, special: sp.Expr) -> bool:
    return general == special or within(TIDY_SECONDS, lambda: tidy(general - special), 1) == 0


def _joined(expansion: Expansion, k: sp.Expr, l: int) -> sp.Expr:
    ends = expansion.breaks[1:]
    formulas = [piece_formula(expansion, piece, k, l) for piece in range(len(ends))]
    changes = zip(itertools.pairwise(formulas), ends, strict=False)
    inner = [(formula, r < end) for (formula, following), end in changes if formula != following]
    return sp.Piecewise(*inner, (formulas[-1], True))


def _parameters(expansion: Expansion) -> set[sp.Symbol]:
    return sp.Tuple(expansion.polar, *expansion.breaks).free_symbols - {r, phi}


def _vanishes_on(expansion: Expansion, piece: int, formula: sp.Expr) -> bool:
    radius = between(*expansion.breaks[piece : piece + 2])
    points = [trial | {r: radius.xreplace(trial)} for trial in trials(_parameters(expansion))]
    return all(vanishes(formula, point) for point in points[:4]) and proved_zero(formula, points[0])


def _generic_radius(expansion: Expansion, piece: int) -> Array:
    return ball_array([ball_value(between(*expansion.breaks[piece : piece + 2])).mid()])


@lru_cache(maxsize=256)
def _generic_row(expansion: Expansion, piece: int, top: int) -> tuple[Array, Array]:
    with working_bits(128):
        circle = _generic_radius(expansion, piece)
        return circle, expansion.sample(piece, circle, top, ball_array([arb(0)]))[0]


def _matches(expansion: Expansion, piece: int, k: sp.Integer, l: int, formula: sp.Expr) -> bool:
    """Whether a formula, as SymPy has rewritten it, agrees with the checked terms."""
    circle, row = _generic_row(expansion, piece, int(k) | (MODES_AT_ONCE - 1))
    with working_bits(128):
        value = ball_value(formula / normalisation(k), {r: circle[0]})
        expected = row[int(k)].real if l == 1 else row[int(k)].imag
        return isinstance(value, arb) and value.overlaps(expected)


@lru_cache(maxsize=256)
def _probe_rows(expansion: Expansion, piece: int, top: int) -> Array:
    """Samples in the middle of a piece and close to its ends, where narrow peaks lie."""
    length = literal_bits(expansion.polar)
    with working_bits(ZERO_BITS + 2 * length):
        low, high = (ball_value(end) for end in expansion.breaks[piece : piece + 2])
        margin = (high - low) * arb(2) ** -(length + 3) * 0.83
        circles = [*_generic_radius(expansion, piece), (low + margin).mid(), (high - margin).mid()]
        return expansion.sample(piece, ball_array(circles), top, ball_array([arb(0)] * 3))


def _is_numeric_zero(expansion: Expansion, piece: int, k: int, l: int) -> bool:
    """Whether samples show a mode as zero by some hidden symmetry, and not merely as small."""
    waves = (wave.args[0].diff(phi) for wave in expansion.polar.atoms(sp.cos, sp.sin))
    # The modes of a function of cos(m phi) can be 2m apart.
    gap = max((2 * int(abs(m)) for m in waves if m.is_Integer), default=0)
    reach = min(max(gap, MODES_AT_ONCE // 2), WIDEST_GAP)
    rows = _probe_rows(expansion, piece, (k | (MODES_AT_ONCE - 1)) + reach)
    with working_bits(64):
        if not all((value.real if l == 1 else value.imag).contains(0) for value in rows[:, k]):
            return False
        later = rows[:, k:]
        return bool((upper_sizes(later) > radii(later) * arb(2) ** 32).any())
