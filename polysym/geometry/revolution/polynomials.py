"""Polynomials in x, y and z whose coefficients are any formulas in r and the parameters.

They are plain dictionaries, as SymPy's own would cost more than the integral. The means of
monomials are those of G. B. Folland, How to integrate a polynomial over a sphere, Amer. Math.
Monthly 108 (2001).
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache, reduce

import sympy as sp

from polysym.evaluate.symbols import phi, r, theta, x, y, z

Powers = tuple[int, ...]
Polynomial = dict[Powers, sp.Expr]

DIRECTIONS = frozenset((x, y, z, theta, phi))
CONSTANT, UNITS = (0, 0, 0), ((1, 0, 0), (0, 1, 0), (0, 0, 1))
ONE: Polynomial = {CONSTANT: sp.S.One}
# A higher power of a sum is not multiplied out: it would have thousands of terms.
_HIGHEST_POWER = 40


def is_radial(formula: sp.Basic) -> bool:
    """Whether a formula is the same in every direction from the centre."""
    return DIRECTIONS.isdisjoint(formula.free_symbols)


def collected(terms: Iterable[tuple[Powers, sp.Expr]]) -> Polynomial:
    """The sum of some monomials."""
    alike = defaultdict(list)
    for powers, coefficient in terms:
        alike[powers].append(coefficient)
    sums = {powers: sp.Add(*parts) for powers, parts in alike.items()}
    return {powers: total for powers, total in sums.items() if total != 0}


def times(left: Polynomial, right: Polynomial) -> Polynomial:
    """The product of two polynomials."""
    return collected(
        (tuple(map(int.__add__, first, second)), a * b)
        for first, a in left.items()
        for second, b in right.items()
    )


def degree(polynomial: Polynomial) -> int:
    """The total degree."""
    return max(map(sum, polynomial), default=0)


@lru_cache(maxsize=512)
def polynomial_of(node: sp.Expr) -> Polynomial | None:
    """A formula as a polynomial, if it is one. The result is shared, and must not be changed."""
    if is_radial(node):
        return {CONSTANT: node} if node != 0 else {}
    if node in (x, y, z):
        return {UNITS[(x, y, z).index(node)]: sp.S.One}
    if node.is_Pow and node.exp.is_Integer and node.exp.p > 0:
        if (base := polynomial_of(node.base)) is None:
            return None
        if len(base) == 1:
            return {tuple(n * node.exp.p for n in p): c**node.exp for p, c in base.items()}
        is_small = node.exp.p * degree(base) <= _HIGHEST_POWER
        return reduce(times, [base] * node.exp.p) if is_small else None
    if not (node.is_Add or node.is_Mul):
        return None
    parts = []
    for argument in node.args:
        if (part := polynomial_of(argument)) is None:
            return None
        parts.append(part)
    return reduce(times, parts) if node.is_Mul else collected(t for p in parts for t in p.items())


def as_formula(polynomial: Polynomial) -> sp.Expr:
    """The polynomial as a SymPy expression."""
    return sp.Add(*(c * x**i * y**j * z**k for (i, j, k), c in polynomial.items()))


def mean_of_monomial(powers: Powers) -> sp.Rational:
    """The mean of a monomial over the unit circle or the unit sphere, by the number of powers."""
    if any(power % 2 for power in powers):
        return sp.S.Zero
    top = math.prod(math.prod(range(1, power, 2)) for power in powers)
    return sp.Rational(top, math.prod(range(len(powers), len(powers) + sum(powers) - 1, 2)))


def mean_on_sphere(polynomial: Polynomial) -> sp.Expr:
    """The mean over the sphere of radius r."""
    means = ((mean_of_monomial(powers), sum(powers), c) for powers, c in polynomial.items())
    return sp.Add(*(mean * c * r**order for mean, order, c in means if mean))
