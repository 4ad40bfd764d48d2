"""The claims about the rule alone: its stability, the Chebyshev inequalities, its size."""

from collections.abc import Iterator, Sequence

import sympy as sp
from flint import arb

from polysym.core.display import Math
from polysym.core.errors import ConvergenceError
from polysym.core.precision import Ball
from polysym.evaluate.balls import NAN, accurate_value, ball_value
from polysym.geometry.charts.bounds import INFINITE
from polysym.rules.polyharmonic import polyharmonic_rule
from polysym.theorems import statements
from polysym.theorems.estimates import sign_change
from polysym.theorems.figures import nearest, upward
from polysym.theorems.problem import ModeRule, Problem, mode_rules, signed_masses
from polysym.theorems.report import Claim, Hypothesis, Statement
from polysym.theorems.trapezoid import trapezoid_weights
from polysym.weights.norms.bounds import mass_bound

# Two of these inequalities are sharp, and the rules are right to more bits than this.
_ROUNDING = arb(1 + 2.0**-50)


def definiteness(rules: Sequence[ModeRule]) -> Hypothesis:
    """The paper's general assumption, for the modes in use."""
    return Hypothesis("the modes in use keep their signs", sign_change(rules) is None)


def finite_norm(norm: Ball, proved: bool = True) -> Hypothesis:
    """The paper's summability condition."""
    refuted = proved and not norm.is_nan()
    return Hypothesis("the norm of w is finite", norm.is_finite() or (False if refuted else None))


def whole_norm(problem: Problem) -> Ball:
    """The paper's norm of w, with its real and imaginary parts counted apart; NaN if unknown."""
    total = arb(0)
    for _, real in problem.weight.parts:
        try:
            norm = real.norm()
        except ConvergenceError:
            return NAN
        # A Float is right to one unit of its last decimal, which is up to 2^7 of its last bit.
        lost = max((arb(2) ** (7 - number._prec) for number in norm.atoms(sp.Float)), default=0)
        total += INFINITE if norm == sp.oo else accurate_value(norm, 64) * arb(1, lost)
    return total


def _masses(rules: Sequence[ModeRule]) -> list[Ball]:
    """The integrals of |w_(k,l)| r dr; for a mode that changes sign, an upper bound."""
    return [
        ball_value(mass_bound(rule.mode).value) if sign_change([rule]) else abs(mass)
        for rule, mass in zip(rules, signed_masses(rules), strict=True)
    ]


def _at_most(
    formula: Math, hypotheses: tuple[Hypothesis, ...], left: Ball, right: Ball, note: str = ""
) -> Statement:
    sides = nearest(left, None), upward(right, None)
    return Statement(formula, hypotheses, *sides, not left > right * _ROUNDING, note=note)


def stability(problem: Problem, N: int, M: int, K: int) -> Claim:
    """The sum of the absolute weights, before repeated nodes are merged."""
    rules = mode_rules(problem.weight, N, K)
    columns = trapezoid_weights([rule.wave for rule in rules], M).T
    pairs = zip(rules, columns, strict=True)
    left = sum((rule.gauss_sum * sum(map(abs, column)) for rule, column in pairs), arb(0))
    norm = whole_norm(problem)
    printed = _at_most(
        statements.STABILITY[0],
        (definiteness(rules), finite_norm(norm)),
        left,
        arb.pi().sqrt() * norm,
    )
    doubled = [k for k, l in (rule.wave for rule in rules) if k and l == 1 and 2 * k % M == 0]
    corrected = _at_most(
        statements.STABILITY[1],
        (definiteness(rules),),
        left,
        ((4 if doubled else 2) * arb.pi()).sqrt() * sum(_masses(rules), arb(0)),
        f"2√π, as M divides 2k for k = {doubled[0]}" if doubled else "",
    )
    return Claim("stability", printed, corrected)


def chebyshev_inequalities(problem: Problem, N: int, K: int) -> Iterator[Claim]:
    """One claim for each mode; the paper has these right."""
    rules = mode_rules(problem.weight, N, K)
    for rule, mass in zip(rules, _masses(rules), strict=True):
        statement = _at_most(
            statements.CHEBYSHEV,
            (Hypothesis("the mode keeps its sign", sign_change([rule]) is None),),
            rule.gauss_sum,
            mass,
        )
        part = "" if rule.unit == 1 else " of Im w"
        yield Claim(f"chebyshev {rule.wave}{part}", statement, statement)


def point_count(problem: Problem, N: int, M: int, K: int) -> Claim:
    """The number of distinct nodes."""
    count = len(polyharmonic_rule(problem.weight, N, M, K))
    rules = mode_rules(problem.weight, N, K)
    single = problem.weight.is_real and all(len(rule.parts) == 1 for rule in rules)
    hypotheses = (Hypothesis("each mode has one Gauss rule", single),)
    limits = (2 * K - 1) * N * M, (2 * K + 1) * N * M
    printed, corrected = (
        Statement(formula, hypotheses, count, most, count <= most)
        for formula, most in zip(statements.POINTS, limits, strict=True)
    )
    return Claim("points", printed, corrected)
