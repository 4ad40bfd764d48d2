"""The factors of the functions that cut a formula, each written by a level that is kept once."""

from collections.abc import Iterator

import sympy as sp

from polysym.core.precision import sign_of
from polysym.evaluate.symbols import phi, r
from polysym.geometry.charts.germs import without_zero
from polysym.geometry.charts.implicit.levels import Level, NormalForm
from polysym.geometry.polar.conversion import reduced
from polysym.geometry.polar.harmonics import is_trigonometric
from polysym.geometry.polar.identities import value_at
from polysym.geometry.polar.roots import zero_factors


def has_one_variable(function: sp.Expr) -> bool:
    """Whether its zeros are lines of the chart, which are found exactly."""
    return not (function.has(phi) and function.has(r))


def _without_square_root(function: sp.Expr) -> sp.Expr:
    """a - b sqrt(g) as (a^2 - b^2 g)/(a + b sqrt(g)), for constants a and b of one sign."""
    constant, rest = function.as_independent(phi, r, as_Add=True)
    factor, root = rest.as_independent(phi, r, as_Add=False)
    if root.is_Pow and root.exp == sp.S.Half and value_at(constant * factor, {}) < 0:
        return (constant**2 - factor**2 * root.base) / (constant - rest)
    return function


def _as_product(function: sp.Expr) -> sp.Expr:
    """An equal formula with simpler factors, or the same one."""
    if not function.is_Add:
        return function
    if any(sp.denom(part).has(phi, r) for part in function.args):
        return sp.together(function)
    if not (is_trigonometric(function) and function.is_polynomial(r)):
        return _without_square_root(function)
    if any(map(has_one_variable, zero_factors(harmonics := reduced(function)) or [r])):
        return harmonics
    factored = sp.factor(function)
    parts = [part for part in sp.Mul.make_args(factored) if part.free_symbols]
    return factored if len(parts) > 1 or any(part.is_Pow for part in parts) else function


def _normalised(function: sp.Expr) -> NormalForm:
    plain = reduced(function) if is_trigonometric(function) else function
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(plain)):
        coefficient, rest = term.as_independent(phi, r, as_Add=False)
        terms[rest] = terms.get(rest, sp.S.Zero) + coefficient
    offset = terms.pop(sp.S.One, sp.S.Zero)
    sizes = (terms[rest] for rest in sorted(terms, key=sp.default_sort_key))
    scale = next((size for size in sizes if sign_of(value_at(size, {}))), sp.S.One)
    shape = sp.Add(*(rest * sp.expand(size / scale) for rest, size in terms.items()))
    return NormalForm(scale, shape, sp.expand(offset / scale))


class Factors:
    """The levels of one chart."""

    def __init__(self) -> None:
        self.levels: dict[sp.Symbol, Level] = {}
        self._forms: dict[sp.Expr, sp.Expr] = {}
        self._normal_forms: dict[tuple[sp.Expr, sp.Expr], sp.Expr] = {}

    def form(self, function: sp.Expr) -> sp.Expr:
        """A function of both variables as a product of simpler ones, or of a level's symbol."""
        if function not in self._forms:
            product = _as_product(function)
            is_simpler = function not in zero_factors(product)
            self._forms[function] = product if is_simpler else self.by_level(function)
        return self._forms[function]

    def by_level(self, function: sp.Expr) -> sp.Expr:
        """A function as a constant, times a power of r, times the symbol of a level."""
        scale, shape, offset = normal = _normalised(function)
        if (shape, offset) not in self._normal_forms:
            # A curve through the pole would otherwise include the whole edge r = 0.
            order, rest = without_zero(function, r)
            level = Level(rest, normal, order)
            self.levels[level.symbol] = level
            self._normal_forms[shape, offset] = r**order * level.symbol / scale
        return scale * self._normal_forms[shape, offset]

    def of_one_variable(self, function: sp.Expr) -> Iterator[sp.Expr]:
        """Those factors of a real function that depend on phi alone, or on r alone."""
        for factor in zero_factors(function):
            if not has_one_variable(factor):
                yield from self.of_one_variable(self.form(factor))
            elif factor not in self.levels:
                yield factor
