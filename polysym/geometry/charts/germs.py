"""A formula on the unit square as a sum of terms u^a log(u)^i v^b log(v)^j A(u, v).

Every step is an identity for u, v > 0. The aim is that each A be analytic on the closed square,
but nothing here assumes it: that is proved afterwards, on balls.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy as sp

from polysym.evaluate.constants import GENERIC_FRACTION
from polysym.evaluate.singularities import switch_arguments
from polysym.geometry.charts.expansions import PowerSeries, Z, expansion_of
from polysym.geometry.charts.limits import MAX_ROOT_DEGREE, MAX_SINGULAR_TERMS, MAX_ZERO_ORDER
from polysym.geometry.charts.quotients import Flat, Quotient, at_zero, for_points
from polysym.geometry.charts.unproved import Unproved
from polysym.geometry.polar.identities import is_zero

u, v = AXES = sp.Dummy("u"), sp.Dummy("v")
# Each stands for 1 in a rectangle that touches its axis, and for 0 in any other. A germ that holds
# them is right for either value.
AT_AXIS = sp.Dummy("at_u"), sp.Dummy("at_v")


class Factor(NamedTuple):
    """z^power log(z)^logs, along one axis."""

    power: sp.Expr = sp.S.Zero
    logs: int = 0

    def of(self, z: sp.Symbol) -> sp.Expr:
        return z**self.power * sp.log(z) ** self.logs


PLAIN = Factor()
Monomial = tuple[Factor, ...]
Germ = dict[Monomial, sp.Expr]


class Branched(Exception):
    """A substitution u -> u^p, v -> v^q with these `degrees` would make an argument analytic."""

    def __init__(self, degrees: list[int]) -> None:
        self.degrees = degrees


def term(coefficient: sp.Expr, *powers: sp.Expr) -> Germ:
    """coefficient u^a v^b, for powers (a, b) or none."""
    monomial = tuple(Factor(sp.S(power)) for power in powers or (0, 0))
    return {monomial: sp.S(coefficient)} if coefficient != 0 else {}


def written_out(germ: Germ, powers: Iterable[sp.Expr] = (0, 0)) -> sp.Expr:
    """The germ as one formula, divided by u^a v^b for `powers` (a, b)."""
    a, b = powers
    return sp.Add(
        *(
            Factor(p.power - a, p.logs).of(u) * Factor(q.power - b, q.logs).of(v) * coefficient
            for (p, q), coefficient in germ.items()
        )
    )


def total(*germs: Germ) -> Germ:
    """The sum, with terms joined whose powers differ by whole numbers."""
    classes: dict[Monomial, list[tuple[Monomial, sp.Expr]]] = {}
    for monomial, coefficient in (item for germ in germs for item in germ.items()):
        key = tuple(Factor(f.power - sp.floor(f.power), f.logs) for f in monomial)
        classes.setdefault(key, []).append((monomial, coefficient))
    if len(classes) > MAX_SINGULAR_TERMS:
        raise Unproved(f"it has more than {MAX_SINGULAR_TERMS} kinds of singular terms at one edge")
    joined: Germ = {}
    for members in classes.values():
        p, q = (min(monomial[axis] for monomial, _ in members) for axis in (0, 1))
        parts = [c * u ** (a.power - p.power) * v ** (b.power - q.power) for (a, b), c in members]
        joined[p, q] = sp.Add(*parts)
    return {monomial: coefficient for monomial, coefficient in joined.items() if coefficient != 0}


def product(*germs: Germ) -> Germ:
    """The product."""

    def times(first: Germ, second: Germ) -> Germ:
        parts = []
        for (left, a), (right, b) in itertools.product(first.items(), second.items()):
            pairs = zip(left, right, strict=True)
            parts.append(
                {tuple(Factor(p.power + q.power, p.logs + q.logs) for p, q in pairs): a * b}
            )
        return total(*parts)

    return reduce(times, germs)


def _vanishes(formula: sp.Expr) -> bool:
    """Whether algebra proves a formula to be zero for all values of its symbols."""
    if formula.has(PowerSeries):
        return False
    symbols = sorted(formula.free_symbols, key=sp.default_sort_key)
    point = {symbol: GENERIC_FRACTION**place for place, symbol in enumerate(symbols, 1)}
    return is_zero(formula, point, everywhere=True)


@lru_cache(maxsize=4096)
def without_zero(coefficient: sp.Expr, z: sp.Symbol) -> tuple[int, sp.Expr]:
    """(m, coefficient/z^m), where m is the order to which it is proved to vanish at z = 0."""
    if coefficient == z:
        return 1, sp.S.One
    if not coefficient.has(z) or isinstance(coefficient, PowerSeries):
        return 0, coefficient
    if coefficient.is_Mul:
        orders, rests = zip(*(without_zero(part, z) for part in coefficient.args), strict=True)
        return sum(orders), sp.Mul(*rests)
    if coefficient.is_Pow and coefficient.exp.is_Integer:
        order, rest = without_zero(coefficient.base, z)
        return order * int(coefficient.exp), rest**coefficient.exp
    order, rest = 0, coefficient
    while order < MAX_ZERO_ORDER and _vanishes(at_zero(rest, z)):
        order += 1
        rest = Quotient(coefficient, z, sp.S(order), sp.S.Zero)
    if order and not coefficient.has(Quotient, Flat) and coefficient.is_polynomial(z):
        terms = sp.Poly(coefficient, z).all_coeffs()[:-order]
        rest = reduce(lambda value, lower: value * z + lower, terms, sp.S.Zero)
    return order, rest


def without_zeros(germ: Germ) -> Germ:
    """The same germ, with the zeros of each coefficient along the axes moved to its monomial."""
    moved = []
    for monomial, coefficient in germ.items():
        if _vanishes(for_points(coefficient)):
            continue
        factors = []
        for factor, z in zip(monomial, AXES, strict=True):
            order, coefficient = without_zero(coefficient, z)
            factors.append(Factor(factor.power + order, factor.logs))
        moved.append({tuple(factors): coefficient})
    return total(*moved)


def _require_whole_steps(germ: Germ, powers: tuple[sp.Expr, ...]) -> None:
    """Ask for a substitution that makes the powers of the germ exceed `powers` by whole numbers."""
    degrees = []
    for axis, least in enumerate(powers):
        steps = [monomial[axis].power - least for monomial in germ]
        degree = math.lcm(*(int(step.q) for step in steps if step.is_Rational))
        degrees.append(degree if degree <= MAX_ROOT_DEGREE else 1)
    if degrees != [1, 1]:
        raise Branched(degrees)


def leading(germ: Germ) -> tuple[tuple[sp.Expr, ...], sp.Expr]:
    """Powers (a, b) and a formula U, with no zero along an axis, such that germ = u^a v^b U."""
    if not (germ := without_zeros(germ)):
        raise Unproved("a root, a logarithm or a denominator has the argument 0 on a whole region")
    powers = tuple(min(monomial[axis].power for monomial in germ) for axis in (0, 1))
    _require_whole_steps(germ, powers)
    return powers, written_out(germ, powers)


def _is_unbounded(germ: Germ) -> bool:
    return any(factor.power < 0 for monomial in germ for factor in monomial)


def as_argument(germ: Germ) -> sp.Expr:
    """The germ as one formula, analytic if a substitution can make it so."""
    germ = without_zeros(germ) if _is_unbounded(germ) else germ
    _require_whole_steps(germ, (sp.S.Zero, sp.S.Zero))
    return written_out(germ)


def _power(base: Germ, exponent: sp.Expr) -> Germ:
    if exponent.is_Integer and exponent > 0:
        if len(base) != 1 or any(factor.logs for factor in next(iter(base))):
            half = _power(base, exponent // 2) if exponent > 1 else term(1)
            return product(half, half, base) if exponent % 2 else product(half, half)
        ((monomial, unit),) = base.items()
        powers = tuple(factor.power for factor in monomial)
    else:
        powers, unit = leading(base)
    return term(unit**exponent, *(power * exponent for power in powers))


def _logarithm(argument: Germ) -> Germ:
    (a, b), unit = leading(argument)
    log = Factor(logs=1)
    return total({(log, PLAIN): a, (PLAIN, log): b}, term(sp.log(unit)))


def _function(function: Callable[..., sp.Expr], argument: Germ) -> Germ:
    """exp or atan, which stay bounded where their argument does not."""
    if not _is_unbounded(argument) or not _is_unbounded(without_zeros(argument)):
        return term(function(as_argument(argument)))
    (a, b), unit = leading(argument)
    small, large = u ** max(-a, 0) * v ** max(-b, 0), unit * u ** max(a, 0) * v ** max(b, 0)
    if function is sp.exp:
        return term(Flat(large, small))
    # atan(L/s) = 2 atan(L/(s + sqrt(s^2 + L^2))) for s > 0.
    _require_whole_steps(argument, (sp.S.Zero, sp.S.Zero))
    return term(2 * sp.atan(large / (small + sp.sqrt(small**2 + large**2))))


class Germs:
    """Turns formulas into germs, given those of their symbols and of any other parts.

    A part that is among `forms` is replaced by the equal formula given there.
    """

    def __init__(
        self, known: dict[sp.Expr, Germ], forms: dict[sp.Expr, sp.Expr] | None = None
    ) -> None:
        self.known, self._forms = known, forms or {}

    def __call__(self, node: sp.Expr) -> Germ:
        if node not in self.known:
            self.known[node] = self(self._forms[node]) if node in self._forms else self._germ(node)
        return self.known[node]

    def _germ(self, node: sp.Expr) -> Germ:
        if not node.free_symbols:
            return term(node)
        if node.is_Add or node.is_Mul:
            return (total if node.is_Add else product)(*map(self, node.args))
        if node.is_Pow and node.exp.is_number and node.exp.is_real:
            return _power(self(node.base), node.exp)
        if node.is_Pow:
            return _function(sp.exp, product(self(node.exp), _logarithm(self(node.base))))
        if isinstance(node, sp.log):
            return _logarithm(self(node.args[0]))
        if isinstance(node, sp.exp | sp.atan) and not node.has(sp.I):
            return _function(node.func, self(node.args[0]))
        if switch_arguments(node):
            raise Unproved(f"the branch of {node!s:.80} cannot be decided")
        parts = [as_argument(self(part)) if part.free_symbols else part for part in node.args]
        return self._at_branch_point(node, node.func(*parts)) or term(node.func(*parts))

    def _at_branch_point(self, node: sp.Expr, whole: sp.Expr) -> Germ | None:
        """The germ of a special function that has a branch point on an axis."""
        if (expansion := expansion_of(node)) is None:
            return None
        function, sign, formula = expansion
        powers, unit = leading(self(function))
        if any(power < 0 for power in powers) or not any(powers):
            return None
        near = Germs({Z: term(sign * unit, *powers)})(formula)
        # Away from the axis the series may diverge or cancel, so the function itself is used.
        away = sp.Mul(*(1 - flag for flag, power in zip(AT_AXIS, powers, strict=True) if power))
        a, b = (min(monomial[axis].power for monomial in near) for axis in (0, 1))
        return total(product(term(1 - away), near), term(away * whole / u**a / v**b, a, b))
