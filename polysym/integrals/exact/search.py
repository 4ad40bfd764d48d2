"""The search for a closed form: by symmetry, and then in either order of integration."""

from collections.abc import Callable
from functools import lru_cache, partial

import sympy as sp

from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.constants import NumericConstant
from polysym.evaluate.symbols import COORDINATES, r, x, y
from polysym.geometry.domain import Domain
from polysym.geometry.polar.symmetry import cancels
from polysym.integrals.exact.chords import by_chords
from polysym.integrals.exact.circles import by_circles
from polysym.integrals.exact.lenses import by_lens
from polysym.integrals.exact.limits import SYMPY_SECONDS
from polysym.weights.calculus.elementary import total
from polysym.weights.fourier.expansion import FAILURES


def closed_form(product: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The integral of a formula over a domain, unchecked; or None."""
    outer, inner = domain.radius, domain.inner_radius
    # On the unit disc, a cut at R/2 has a place that is a number.
    unit = outer if outer.free_symbols and (inner / outer).is_number else sp.S.One
    moved = {x: domain.center[0] + unit * x, y: domain.center[1] + unit * y, r: unit * r}
    local = product.xreplace(moved)
    local = local if unit == 1 else _scales_taken_out(local)
    standard = Domain(outer / unit, inner_radius=inner / unit)
    return total(
        None if (value := _real_integral(part, standard)) is None else factor * unit**2 * value
        for factor, part in zip((1, sp.I), real_and_imaginary(local), strict=True)
    )


def _scales_taken_out(node: sp.Basic) -> sp.Basic:
    if not node.args or not node.has(*COORDINATES):
        return node
    parts = [_scales_taken_out(part) for part in node.args]
    if node.is_Add:
        return sp.factor_terms(sp.Add(*parts))
    if isinstance(node, sp.Heaviside) or node.is_Relational:
        argument = parts[0] - parts[1] if node.is_Relational else parts[0]
        factors = sp.Mul.make_args(sp.factor_terms(argument))
        return node.func(sp.Mul(*(factor for factor in factors if not factor.is_positive)), 0)
    return node.func(*parts)


def _real_integral(product: sp.Expr, domain: Domain) -> sp.Expr | None:
    if cancels(product):
        return sp.S.Zero
    if (whole := _in_either_order(product, domain)) is not None:
        return whole
    if (whole := by_lens(closed_form, product, domain)) is not None:
        return whole
    return total(_stubborn_integral(term, domain) for term in _terms(product))


def _terms(product: sp.Expr) -> list[sp.Expr]:
    """The terms, with those that share their non-polynomial factors kept together."""
    expanded = sp.expand_mul(product, deep=False)
    terms = [term for term in sp.Add.make_args(expanded) if not cancels(term)]
    groups = sp.sift(terms, _without_polynomials)
    return [sp.factor_terms(sp.Add(*group)) for group in groups.values()]


def _without_polynomials(term: sp.Expr) -> sp.Expr:
    return sp.Mul(*(factor for factor in sp.Mul.make_args(term) if not factor.is_polynomial(x, y)))


def _stubborn_integral(product: sp.Expr, domain: Domain) -> sp.Expr | None:
    found = _in_either_order(product, domain)
    with_sympy = partial(by_circles, sympy_seconds=SYMPY_SECONDS)
    return _attempt(with_sympy, product, domain) if found is None else found


@lru_cache(maxsize=256)
def _in_either_order(product: sp.Expr, domain: Domain) -> sp.Expr | None:
    """A hypergeometric result is kept only if the other order gives nothing better."""
    found = []
    for order in (by_circles, by_chords):
        if (value := _attempt(order, product, domain)) is not None:
            if not value.has(sp.hyper):
                return value
            found.append(value)
    return min(found, key=sp.count_ops, default=None)


def _attempt(
    order: Callable[[sp.Expr, Domain], sp.Expr | None], product: sp.Expr, domain: Domain
) -> sp.Expr | None:
    try:
        found = order(product, domain)
    except FAILURES:
        return None
    return None if found is None or found.has(NumericConstant) else found
