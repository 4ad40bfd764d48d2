"""Recognising a radial formula as a sum of terms c r^a (R^2 - r^2)^b."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy as sp

from polysym.core.pickling import pickled_as
from polysym.evaluate.symbols import r
from polysym.weights.algebra.limits import MAX_JACOBI_TERMS

# (low, high, formula in r)
Piece = tuple[sp.Expr, sp.Expr, sp.Expr]
# (c, a, b) for c r^a (R^2 - r^2)^b
JacobiTerm = tuple[sp.Expr, sp.Expr, sp.Expr]
# {(a, p, q): c} for the sum of c r^a (R - r)^p (R + r)^q
_Exponents = tuple[sp.Expr, ...]
_Sum = dict[_Exponents, sp.Expr]

_ZERO, _ONE = sp.S.Zero, sp.S.One


@pickled_as("JacobiForm")
@dataclass(frozen=True)
class JacobiForm:
    """The measure `constant` rho^`alpha` (R^2 - rho)^`beta` d rho, with rho = r^2."""

    constant: sp.Expr
    alpha: sp.Expr
    beta: sp.Expr


class _OtherKind(Exception):
    pass


@lru_cache(maxsize=4096)
def jacobi_terms(expression: sp.Expr, radius: sp.Expr) -> tuple[JacobiTerm, ...] | None:
    """Triples (c, a, b) whose terms c r^a (radius^2 - r^2)^b add up to a formula, or None.

    The identity holds for 0 < r < radius. A single term may fail to be integrable there.
    """
    constant, radial = expression.as_independent(r, as_Add=False)
    terms: list[tuple[_Exponents, sp.Expr]] = []
    try:
        for (a, p, q), c in _read(radial, radius).items():
            surplus = sp.expand(p - q)
            if not surplus.is_Integer or abs(surplus) > MAX_JACOBI_TERMS:
                return None
            rest = _multiplied_out(max(surplus, 0), max(-surplus, 0), radius)
            terms += [((a + j, q if surplus > 0 else p), c * part) for j, part in enumerate(rest)]
    except _OtherKind:
        return None
    return tuple((constant * c, a, b) for (a, b), c in _collected(terms).items() if constant != 0)


def jacobi_sum(pieces: Sequence[Piece], k: int) -> tuple[JacobiForm, ...] | None:
    """The Jacobi measures that add up to the measure of a mode on a whole disc, or None.

    Exponents with parameters are taken to exceed -1 unless they cannot.
    """
    readings = [jacobi_terms(expression, pieces[-1][1]) for _, _, expression in pieces]
    terms = readings[0]
    if pieces[0][0] != 0 or terms is None:
        return None
    if any(other is None or set(other) != set(terms) for other in readings[1:]):
        return None
    forms = tuple(JacobiForm(c / 2, (a + k) / 2, b) for c, a, b in terms)
    exponents = [exponent for form in forms for exponent in (form.alpha, form.beta)]
    return None if any((exponent + 1).is_nonpositive for exponent in exponents) else forms


def _read(node: sp.Expr, radius: sp.Expr) -> _Sum:
    if not node.has(r):
        return {(_ZERO, _ZERO, _ZERO): node}
    if node == r:
        return {(_ONE, _ZERO, _ZERO): _ONE}
    if node.is_Add:
        terms = [term for part in node.args for term in _read(part, radius).items()]
        return _merged(_collected(terms), radius)
    if node.is_Mul:
        return _merged(reduce(_product, (_read(part, radius) for part in node.args)), radius)
    if isinstance(node, sp.Abs):
        exponents, c = _only_term(_read(node.args[0], radius))
        return {exponents: sp.Abs(c)}
    if not node.is_Pow or node.exp.has(r):
        raise _OtherKind
    base = _read(node.base, radius)
    if len(base) > 1 and node.exp.is_Integer and 0 < node.exp <= MAX_JACOBI_TERMS:
        return _merged(reduce(_product, [base] * int(node.exp)), radius)
    exponents, c = _only_term(base)
    return {tuple(sp.expand(exponent * node.exp) for exponent in exponents): c**node.exp}


def _only_term(terms: _Sum) -> tuple[_Exponents, sp.Expr]:
    if len(terms) != 1:
        raise _OtherKind
    return next(iter(terms.items()))


def _collected(terms: Iterable[tuple[_Exponents, sp.Expr]]) -> _Sum:
    parts = defaultdict(list)
    for exponents, c in terms:
        parts[exponents].append(c)
    if len(parts) > MAX_JACOBI_TERMS:
        raise _OtherKind
    sums = {key: sp.expand_mul(sp.Add(*cs)) if len(cs) > 1 else cs[0] for key, cs in parts.items()}
    return {exponents: c for exponents, c in sums.items() if c != 0}


def _product(left: _Sum, right: _Sum) -> _Sum:
    return _collected(
        (tuple(map(sp.Add, first, second)), c * d)
        for first, c in left.items()
        for second, d in right.items()
    )


def _multiplied_out(p: int, q: int, radius: sp.Expr) -> list[sp.Expr]:
    """The coefficients of (R - r)^p (R + r)^q, from the constant one up."""
    row = [1]
    for sign in [-1] * p + [1] * q:
        row = [same + sign * lower for same, lower in zip([*row, 0], [0, *row], strict=True)]
    return [count * radius ** (p + q - j) for j, count in enumerate(row)]


def _merged(terms: _Sum, radius: sp.Expr) -> _Sum:
    """Join terms whose exponents differ by whole numbers, and take out r, R - r and R + r."""
    classes: dict[_Exponents, _Sum] = defaultdict(dict)
    for exponents, c in terms.items():
        classes[tuple(e - sp.floor(e.as_coeff_Add()[0]) for e in exponents)][exponents] = c
    return {
        exponents: c
        for kin in classes.values()
        for exponents, c in (_factored(kin, radius) if len(kin) > 1 else kin).items()
    }


def _factored(kin: _Sum, radius: sp.Expr) -> _Sum:
    least = [min(column, key=lambda e: e.as_coeff_Add()[0]) for column in zip(*kin, strict=True)]
    shifts = [[int(e - low) for e, low in zip(key, least, strict=True)] for key in kin]
    degree = max(map(sum, shifts))
    if degree > 4 * len(kin) + 32:  # 1 + (1 - r^2)^1000 is better left as two terms
        return kin
    row = [_ZERO] * (degree + 1)
    for (a, p, q), c in zip(shifts, kin.values(), strict=True):
        for j, part in enumerate(_multiplied_out(p, q, radius)):
            row[a + j] += c * part
    row = [sp.expand_mul(c) for c in row]
    while row and row[-1] == 0:
        row.pop()
    for index, side in ((1, -1), (2, 1)):
        while (quotient := _quotient(row, radius, side)) is not None:
            row, least[index] = quotient, least[index] + 1
    return {(least[0] + j, least[1], least[2]): c for j, c in enumerate(row) if c != 0}


def _quotient(row: list[sp.Expr], radius: sp.Expr, side: int) -> list[sp.Expr] | None:
    """The polynomial divided by R + side r, if that leaves no remainder."""
    if len(row) < 2:
        return None
    quotient, carried = [], _ZERO
    for c in reversed(row[1:]):
        carried = sp.expand_mul(side * (c - radius * carried))
        quotient.append(carried)
    return quotient[::-1] if sp.expand(row[0] - radius * carried) == 0 else None
