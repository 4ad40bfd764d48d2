"""Functions of the parameters at whose zeros an integral or its closed form may change its kind.

They are read from the domain, the integrand and the closed form. One too many does no harm, as
numbers then decide on which sides the closed form holds.
"""

import itertools
from collections.abc import Iterable, Iterator

import sympy as sp

from polysym.evaluate.singularities import branches, nodes, singular_arguments, switch_arguments
from polysym.evaluate.symbols import phi, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.polar.harmonics import as_sinusoid
from polysym.geometry.polar.roots import zero_factors

_ZERO_AT_ZERO = (sp.sin, sp.sinh, sp.tanh, sp.atan, sp.asin, sp.asinh, sp.erf)


def borders_of(formula: sp.Expr, product: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The distinct factors of all the borders whose sign is not known, the simplest first."""
    polar, inner, outer = to_polar(product, domain.center), domain.inner_radius, domain.radius
    bases = [argument for node in nodes(polar) for argument in singular_arguments(node)]
    found = [inner, outer, outer - inner, *_in_formula(formula)]
    moving = (base for base in bases if base.free_symbols - {r, phi} or domain.free_symbols)
    found += [value for base in moving for value in _extremes(base, inner, outer)]
    for factor in {r, *_factors(base for base in bases if base.has(r, phi))}:
        # The integral converges beside a zero if the order exceeds -1; the area adds a factor r.
        found += [order + 1 for order in _orders(polar * r, factor)]
    poles = poles_of(formula)
    return [
        border
        for border in _factors(part for part in found if not part.has(r, phi, sp.I))
        if border.is_real
        and not (border.is_positive or (border.is_nonnegative and border not in poles))
    ]


def poles_of(formula: sp.Expr) -> list[sp.Expr]:
    """The factors of the denominators, and of the arguments of logarithms."""
    divisors = [power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative]
    divisors = [divisor for divisor in divisors if not isinstance(divisor, sp.gamma)]
    return _factors([*divisors, *(node.args[0] for node in formula.atoms(sp.log))])


def _factors(functions: Iterable[sp.Expr]) -> list[sp.Expr]:
    finite = (function for function in functions if not function.has(sp.nan, sp.zoo, sp.floor))
    plain = {branch for function in finite for branch in branches(function)}
    factors = {_upright(part) for branch in plain for part in zero_factors(sp.factor(branch))}
    return sorted(factors, key=lambda factor: (sp.count_ops(factor), sp.default_sort_key(factor)))


def _upright(factor: sp.Expr) -> sp.Expr:
    """One of the factor and its negative, the same for both."""
    varying = factor.as_coeff_Add()[1]
    return -factor if varying.could_extract_minus_sign() else factor


def _in_formula(formula: sp.Expr) -> Iterator[sp.Expr]:
    divisors = {power.base for power in formula.atoms(sp.Pow) if power.exp.is_negative}
    for node in nodes(formula):
        if isinstance(node, sp.gamma):  # its later poles are isolated, and 1/gamma has none
            yield from () if node in divisors else node.args
        elif not (node.is_Pow and isinstance(node.base, sp.gamma)):
            yield from switch_arguments(node) + singular_arguments(node)


def _extremes(function: sp.Expr, inner: sp.Expr, outer: sp.Expr) -> Iterator[sp.Expr]:
    """Values among which the least and the largest of a simple function on the domain are."""
    for branch in branches(function):
        if wave := as_sinusoid(branch):
            profiles = [wave.mean - wave.amplitude, wave.mean + wave.amplitude]
        else:
            profiles = [branch.xreplace({phi: turns * sp.pi / 2}) for turns in range(5)]
        for profile in profiles:
            radii, slope = [inner, outer], sp.expand(profile.diff(r))
            if slope.has(r) and not slope.diff(r).has(r):
                radii.append(-slope.xreplace({r: sp.S.Zero}) / slope.diff(r))
            yield from (profile.xreplace({r: radius}) for radius in radii)


def _orders(node: sp.Expr, factor: sp.Expr) -> set[sp.Expr]:
    """The powers of `factor` with which the terms of a formula start, where the factor is zero."""
    if node in (factor, -factor):
        return {sp.S.One}
    if node.is_Mul:
        choices = itertools.product(*(_orders(part, factor) for part in node.args))
        return {sp.Add(*choice) for choice in choices}
    if node.is_Pow and not node.exp.has(r, phi):
        return {order * node.exp for order in _orders(node.base, factor)}
    if isinstance(node, sp.besselj | sp.besseli):
        return {order * node.order for order in _orders(node.argument, factor)}
    if isinstance(node, (sp.Abs, *_ZERO_AT_ZERO)):
        return _orders(node.args[0], factor)
    if isinstance(node, sp.log):
        return _orders(node.args[0] - 1, factor) | {sp.S.Zero}
    if node.is_Add and node.is_polynomial(r) and not (factored := sp.factor(node)).is_Add:
        return _orders(factored, factor)
    if isinstance(node, sp.Add | sp.Max | sp.Min | sp.Piecewise):
        parts = [pair.expr for pair in node.args] if node.is_Piecewise else node.args
        return {order for part in parts for order in _orders(part, factor)}
    return {sp.S.Zero}
