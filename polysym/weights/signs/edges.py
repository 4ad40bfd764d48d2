"""Ball arithmetic up to an end of an interval, where a formula may vanish or blow up.

With r = end + span d and L = log(1/d), each subexpression is enclosed as d^power L^logs ball,
for all 0 < d <= 2^-depth at once. The depth is at least 4, so that L > e and log(L)/L decreases.
The formula is taken to be real there.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import sympy as sp
from flint import arb

from polysym.core.errors import FormulaError
from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.evaluate.functions import record_of
from polysym.evaluate.singularities import switch_arguments
from polysym.evaluate.symbols import r
from polysym.weights.signs.limits import MAX_DERIVATIVES

_ZERO = sp.S.Zero


def is_smooth_function(call: sp.Expr) -> bool:
    """Whether only the last argument holds r, and the function is analytic between its poles."""
    if not call.has(r):
        return True
    record = record_of(call)
    if record is None or record.continuation or record.needs_real or not record.is_provable:
        return False
    return not switch_arguments(call) and not any(order.has(r) for order in call.args[:-1])


def _poles(call: sp.Expr, arguments: Sequence[sp.Expr]) -> list[sp.Expr]:
    """Formulas at whose zeros a function may be unbounded, or may jump as acot does."""
    return record.poles(*arguments) if (record := record_of(call)) else []


class Leading(NamedTuple):
    """The values d^power L^logs ball."""

    power: sp.Expr
    logs: sp.Expr
    ball: Ball

    @property
    def order(self) -> tuple[sp.Expr, sp.Expr]:
        """Sorts the term that dominates first; (0, 0) is that of a constant."""
        return self.power, -self.logs

    @property
    def is_signed(self) -> bool:
        """Whether the values keep clear of zero."""
        return bool(self.ball > 0 or self.ball < 0)


_UNKNOWN = Leading(_ZERO, _ZERO, arb("nan"))


def up_to(ball: Ball) -> Ball:
    """A ball that holds everything between 0 and `ball`."""
    return ball.union(arb(0))


class Edge:
    """Encloses formulas in r beside `end`, at the working precision.

    `others` gives a ball for each further symbol, and the enclosures hold for all its values.
    """

    def __init__(
        self, end: sp.Expr, span: sp.Expr, depth: int, others: dict[sp.Symbol, Ball] | None = None
    ) -> None:
        self._end, self._span, self._others = end, span, others or {}
        self._width, self._least_log = arb(2) ** -depth, depth * arb.const_log2()
        self._radii = ball_value(end) + ball_value(span) * up_to(self._width)
        self._known: dict[sp.Expr, Leading] = {}
        self._derivatives = 0

    def leading(self, node: sp.Expr) -> Leading:
        """An enclosure of a formula; its ball is not finite if none was found."""
        if node not in self._known:
            self._known[node] = _UNKNOWN  # A derivative may lead back to the formula.
            best = _UNKNOWN
            for method in (self._plainly, self._by_structure, self._by_derivative):
                found = method(node)
                best = found if found.ball.is_finite() else best
                if best.is_signed or not node.has(r):
                    break
            self._known[node] = best
        return self._known[node]

    def integral(self, term: Leading) -> Leading:
        """The integral over d from 0, since (d^(p+1) L^m)' = d^p L^m (p + 1 - m/L)."""
        rate = ball_value(term.power + 1) - ball_value(term.logs) * up_to(1 / self._least_log)
        return Leading(term.power + 1, term.logs, term.ball / rate) if rate > 0 else _UNKNOWN

    def values(self, term: Leading) -> Ball:
        """One ball for all the values of a term, which is not finite if they are unbounded."""
        if term.order <= (0, 0):
            return term.ball if term.order == (0, 0) else _UNKNOWN.ball
        power, logs = ball_value(term.power), ball_value(term.logs)
        peak = self._least_log.max(logs / power) if term.logs > 0 else self._least_log
        return term.ball * up_to((logs * peak.log() - power * peak).exp())

    def _plainly(self, node: sp.Expr) -> Leading:
        try:
            value = ball_value(node, {r: self._radii, **self._others})
        except FormulaError:  # SymPy has left a derivative undone.
            return _UNKNOWN
        return Leading(_ZERO, _ZERO, value) if isinstance(value, arb) else _UNKNOWN

    def _by_structure(self, node: sp.Expr) -> Leading:
        if node == r and self._end == 0:
            return Leading(sp.S.One, _ZERO, ball_value(self._span))
        if node.is_Mul:
            return reduce(_product, map(self.leading, node.args))
        if node.is_Add:
            return self._sum([self.leading(term) for term in node.args])
        if node.is_Pow and node.exp.is_number:
            return _power(self.leading(node.base), node.exp)
        if node.is_Pow:
            return self.leading(_as_exponential(node))
        if isinstance(node, sp.Abs):
            term = self.leading(node.args[0])
            size = -term.ball if term.ball < 0 else term.ball if term.ball > 0 else abs(term.ball)
            return term._replace(ball=size)
        if isinstance(node, sp.log):
            return self._logarithm(self.leading(node.args[0]))
        if isinstance(node, sp.exp) and self.leading(node.args[0]).ball < 0:
            return Leading(_ZERO, _ZERO, up_to(arb(1)))
        if isinstance(node, (sp.sin, sp.cos, sp.tanh, sp.erf, sp.atan)):
            return Leading(_ZERO, _ZERO, arb(0, 2 if isinstance(node, sp.atan) else 1))
        if isinstance(node, (sp.acosh, sp.asinh, sp.atanh)):
            return self.leading(node.rewrite(sp.log, deep=False))
        if isinstance(node, (sp.besseli, sp.besselj)) and node.order.is_number and node.order > 0:
            half, side = node.argument / 2, 1 if isinstance(node, sp.besseli) else -1
            series = sp.hyper((), (node.order + 1,), side * half**2) / sp.gamma(node.order + 1)
            return _product(_power(self.leading(half), node.order), self._plainly(series))
        if isinstance(node, sp.hyper) and (len(node.ap), len(node.bq)) == (2, 1):
            is_fixed = all(order.is_number for order in (*node.ap, *node.bq))
            return self._gauss_series(node) if is_fixed else _UNKNOWN
        return _UNKNOWN

    def _gauss_series(self, node: sp.hyper) -> Leading:
        """2F1 near z = 1: in Euler's integral, (1 - zt)^-a <= (1 - z)^-e (1 - t)^(e - a)."""
        (a, b), (c,), z = node.ap, node.bq, node.argument
        gap = self.leading(1 - z)
        if not (gap.ball > 0 and self.leading(z).ball > 0):
            return _UNKNOWN
        if a <= 0 and c > b > 0:
            return Leading(_ZERO, _ZERO, up_to(arb(1)))
        e = min(a, max(a + b - c + sp.Rational(1, 16), _ZERO))
        if not (a > 0 and c > b > 0 and c - a - b + e > 0):
            return _UNKNOWN
        at_one = sp.gamma(c) * sp.gamma(c - a - b + e) / (sp.gamma(c - a + e) * sp.gamma(c - b))
        return _product(_power(gap, -e), Leading(_ZERO, _ZERO, up_to(ball_value(at_one))))

    def _sum(self, terms: list[Leading]) -> Leading:
        power, logs, _ = min(terms, key=lambda term: term.order)
        shares = (self.values(Leading(t.power - power, t.logs - logs, t.ball)) for t in terms)
        return Leading(power, logs, sum(shares))

    def _logarithm(self, term: Leading) -> Leading:
        if term.power == 0:
            return _UNKNOWN
        lesser = ball_value(term.logs) * up_to(self._least_log.log() / self._least_log)
        lesser += term.ball.log() * up_to(1 / self._least_log)
        return Leading(_ZERO, sp.S.One, lesser - ball_value(term.power))

    def _by_derivative(self, node: sp.Expr) -> Leading:
        """The limit at the end plus the integral of the derivative, which sees what cancels."""
        if node.is_Mul or node.is_Pow or self._derivatives == MAX_DERIVATIVES:
            return _UNKNOWN
        if not self._has_no_jump(node):
            return _UNKNOWN
        limit = self._limit(node)
        if limit is None:
            joined = sp.together(node) if node.is_Add else node
            return self.leading(joined) if joined.is_Mul else _UNKNOWN
        self._derivatives += 1
        change = self.integral(self.leading(self._span * node.diff(r)))
        self._derivatives -= 1
        return change if limit == 0 else self._sum([self._plainly(limit), change])

    def _has_no_jump(self, node: sp.Expr) -> bool:
        """Whether a formula is continuous wherever it is finite, for 0 < d <= 2^-depth.

        A part with an enclosure has no pole there, such as the one that makes atan(tan(u)) jump.
        """
        if not node.has(r) or node == r:
            return True
        if node.is_Pow and node.exp.has(r) and not self.leading(node.base).ball > 0:
            return False
        if not (node.is_Add or node.is_Mul or node.is_Pow or is_smooth_function(node)):
            return False
        if not all(self.leading(pole).is_signed for pole in _poles(node, node.args)):
            return False
        parts = (part for part in node.args if part.has(r))
        return all(
            self._has_no_jump(part) and self.leading(part).ball.is_finite() for part in parts
        )

    def _limit(self, node: sp.Expr) -> sp.Expr | None:
        """The exact limit at the end of a formula without jumps, if its parts' limits give it."""
        if not node.has(r) or node == r:
            return node.xreplace({r: self._end})
        # SymPy's 0^0 is 1, but a power whose base and exponent both tend to 0 can tend to anything.
        if node.is_Pow and node.exp.has(r):
            return self._limit(_as_exponential(node))
        limits = [
            _ZERO if part.has(r) and self._tends_to_zero(part) else self._limit(part)
            for part in node.args
        ]
        if any(limit is None for limit in limits):
            return None
        if not all(self._plainly(pole).is_signed for pole in _poles(node, limits)):
            return None
        limit = node.func(*limits)
        value = self._plainly(limit).ball
        if not value.is_finite():
            return None
        return _ZERO if value.contains(0) and sp.simplify(limit) == 0 else limit

    def _tends_to_zero(self, node: sp.Expr) -> bool:
        term = self.leading(node)
        return bool(term.ball.is_finite() and term.order > (0, 0))


def _as_exponential(power: sp.Pow) -> sp.Expr:
    return sp.exp(power.exp * sp.log(power.base), evaluate=False)


def _product(left: Leading, right: Leading) -> Leading:
    # A ball's product is wider than that of the intervals, and would lose the sign.
    corners = [a * b for a in _bounds(left.ball) for b in _bounds(right.ball)]
    return Leading(left.power + right.power, left.logs + right.logs, reduce(arb.union, corners))


def _bounds(ball: Ball) -> tuple[Ball, Ball]:
    return (ball.lower(), ball.upper()) if ball.is_finite() else (ball, ball)


def _power(base: Leading, exponent: sp.Expr) -> Leading:
    power = ball_value(exponent)
    if not base.ball.is_finite() or not isinstance(power, arb):
        return _UNKNOWN
    if base.is_signed:
        ball = arb.union(*(end**power for end in _bounds(base.ball)))
    elif power > 0:
        size = base.ball.abs_upper() ** power
        ball = size.union(-size) if exponent.is_odd else up_to(size)
    else:
        return _UNKNOWN
    return Leading(base.power * exponent, base.logs * exponent, ball)
