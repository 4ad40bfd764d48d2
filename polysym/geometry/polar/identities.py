"""Proofs that a formula is exactly zero, and roots that are known by their equation."""

from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import ctx

from polysym.core.pickling import pickled_as
from polysym.core.precision import Ball, working_bits
from polysym.core.time_limit import within
from polysym.evaluate.analytic import range_value
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import NumericConstant, literal_bits, vanishes
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.geometry.polar.limits import CHECK_BITS, IDENTITY_SECONDS, MAX_RADICALS
from polysym.numerics.roots import enclose_root

# What SymPy raises on formulas that it cannot handle.
SYMPY_FAILURES = (
    ArithmeticError,
    AttributeError,
    NotImplementedError,
    TypeError,
    ValueError,
    sp.polys.polyerrors.BasePolynomialError,
)


@pickled_as("Root")
class Root(NumericConstant):
    """`Root(function, variable, low, high)`: where a function changes sign in a bracket."""

    def compute(self) -> Ball:
        function, variable, low, high = self.definition
        with working_bits(ctx.prec + literal_bits(sp.Tuple(low, high))):
            ends = ball_value(low), ball_value(high)
        return enclose_root(lambda point: ball_value(function, {variable: point}), *ends)


def value_at(expression: sp.Basic, point: dict[sp.Symbol, sp.Expr]) -> Ball:
    """A tight ball around the value of a formula at an exact point."""
    with working_bits(CHECK_BITS + 2 * literal_bits(expression)):
        values = {name: range_value(place, {}) for name, place in point.items()}
        return range_value(expression, values)


@lru_cache(maxsize=1024)
def _numerator(expression: sp.Expr) -> sp.Expr:
    """The numerator, multiplied out, with no sine to a power above the first."""
    expanded = sp.expand(sp.numer(sp.together(sp.expand_trig(expression))))
    powers = [p for p in expanded.atoms(sp.Pow) if isinstance(p.base, sp.sin) and p.exp.is_Integer]
    lowered = {
        p: p.base ** (p.exp % 2) * (1 - sp.cos(p.base.args[0]) ** 2) ** (p.exp // 2)
        for p in powers
        if p.exp > 1
    }
    return sp.expand(expanded.xreplace(lowered))


def _radicands(term: sp.Expr) -> set[sp.Expr]:
    """What a product holds the square root of. A sine counts, as the root of 1 - cos^2."""
    pairs = (factor.as_base_exp() for factor in sp.Mul.make_args(term))
    return {b for b, e in pairs if (e - sp.S.Half).is_Integer or (isinstance(b, sp.sin) and e == 1)}


def _by_radical(polynomial: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """The terms without and the terms with one outermost square root, if there is any."""
    terms = sp.Add.make_args(polynomial)
    radicands = sorted(set().union(*map(_radicands, terms)), key=sp.default_sort_key)
    if not radicands:
        return None
    chosen = max(radicands, key=sp.count_ops)
    for other in radicands if chosen.is_Integer else ():  # SymPy joins roots of whole numbers
        chosen = shared if other.is_Integer and (shared := sp.gcd(chosen, other)) > 1 else chosen

    def holds_it(term: sp.Expr) -> bool:
        whole = (n for n in _radicands(term) if n.is_Integer and chosen.is_Integer)
        return chosen in _radicands(term) or any(n % chosen == 0 for n in whole)

    odd, even = sp.sift(terms, holds_it, binary=True)
    return sp.Add(*even), sp.Add(*odd)


@lru_cache(maxsize=256)
def _equation(root: Root) -> sp.Expr | None:
    """An irreducible polynomial in the root, or in its cosine, whose value is zero."""
    function, variable = root.definition[:2]
    norm = _numerator(function.xreplace({variable: root}))
    for _ in range(MAX_RADICALS):
        if parts := _by_radical(norm):
            norm = _numerator(parts[0] ** 2 - parts[1] ** 2)
    factors = [part.as_base_exp()[0] for part in sp.Mul.make_args(sp.factor(norm))]
    zeros = [factor for factor in factors if not value_at(factor, {}).abs_lower() > 0]
    return zeros[0] if len(zeros) == 1 and norm != 0 else None


def _is_multiple(polynomial: sp.Expr, divisor: sp.Expr | None) -> bool:
    try:
        return divisor is not None and sp.div(polynomial, divisor)[1] == 0
    except sp.polys.polyerrors.BasePolynomialError:
        return False


def is_zero(
    expression: sp.Expr, point: dict[sp.Symbol, sp.Expr], everywhere: bool = False, depth: int = 0
) -> bool:
    """Whether algebra proves a formula to be zero in the region of analyticity round `point`.

    With `everywhere`, the proof must hold for all complex values, across branch cuts too.
    """
    if expression.is_Rational:
        return expression == 0
    value = value_at(expression, point)
    if not (value.is_finite() and value.contains(0)):
        return False
    polynomial = _numerator(expression)
    equations = map(_equation, polynomial.atoms(Root))
    if polynomial == 0 or any(_is_multiple(polynomial, equation) for equation in equations):
        return True
    if everywhere and any(map(singular_arguments, nodes(polynomial))):
        return False
    if depth == MAX_RADICALS or not (parts := _by_radical(polynomial)):
        return False
    # With a square root S, P + S is zero if P^2 - S^2 is and P - S is not.
    even, odd = parts
    is_conjugate_clear = value_at(even - odd, point).abs_lower() > 0
    claims = [even**2 - odd**2] if is_conjugate_clear else [even, odd**2]
    return all(is_zero(claim, point, everywhere, depth + 1) for claim in claims)


def proved_zero(expression: sp.Expr, point: dict[sp.Symbol, sp.Expr] | None = None) -> bool:
    """Whether a constant is zero, or a formula all round `point`. False also means not proved.

    Numbers can only refute this. What they let pass must be shown by algebra.
    """
    if expression.is_Rational or not vanishes(expression, point):
        return expression == 0
    proofs: tuple[Callable[[], bool], ...] = (
        lambda: is_zero(expression, point or {}),
        lambda: is_zero(sp.expand_log(sp.expand_func(expression), factor=True), point or {}),
        lambda: sp.simplify(expression) == 0,
    )
    try:
        return within(IDENTITY_SECONDS, lambda: any(proof() for proof in proofs), False)
    except SYMPY_FAILURES:
        return False
