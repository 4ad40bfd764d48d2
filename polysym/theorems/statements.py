"""What the theorems' checks share: the paper's hypotheses, and the comparison of two sides."""

import math
from collections.abc import Sequence

import sympy as sp
from flint import arb

from polysym.core.display import Math
from polysym.core.errors import ConvergenceError
from polysym.core.precision import Ball
from polysym.evaluate.balls import NAN, accurate_value
from polysym.numerics.subdivision import INFINITE
from polysym.theorems.bound import Bound
from polysym.theorems.figures import nearest, uncertainty, upward
from polysym.theorems.integrand.profiles import is_smooth
from polysym.theorems.measures.masses import proved_tail
from polysym.theorems.measures.mode_rules import ModeRule, sign_change
from polysym.theorems.problem import Problem
from polysym.theorems.report import Hypothesis, Statement
from polysym.weights.norms.divergence import divergence

MASS = r"\int |w_{(k,l)}|\,r\,dr"
ERROR_AT_MOST = r"|\text{error}| \le "
# Two of the inequalities are sharp, and their sides are right to more bits than this.
_SHARP_BITS = 50


def definiteness(
    rules: Sequence[ModeRule], text: str = "the modes in use keep their signs"
) -> Hypothesis:
    """The paper's general assumption."""
    if sign_change(rules):
        return Hypothesis(text, False, any(r.mode.proved for r in rules if r.changes_sign))
    return Hypothesis(text, True, all(r.mode.proved and r.mode.sign for r in rules))


def finite_norm(problem: Problem, norm: Ball, first: int = 0) -> Hypothesis:
    """The paper's summability condition, given a value of the norm of the modes from `first` on."""
    text, found = "the norm of w is finite", divergence(problem.weight)
    if norm.is_finite():
        return Hypothesis(text, True, proved_tail(problem.weight, first).is_finite())
    return Hypothesis(text, False, found.is_proved) if found.is_seen else Hypothesis(text, None)


def whole_norm(problem: Problem) -> Ball:
    """The paper's norm of w, with its real and imaginary parts counted apart; NaN if unknown."""
    if divergence(problem.weight).is_seen:
        return INFINITE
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


def smoothness_class(problem: Problem, order: int) -> Hypothesis:
    """The smoothness that the paper assumes."""
    holds = None if problem.polar is None else is_smooth(problem.polar, order)
    return Hypothesis(f"f is in C^{order}", holds)


def smoothness_in_phi(problem: Problem, order: int) -> Hypothesis:
    """The smoothness that the proofs in phi need."""
    holds = problem.sizes is not None and problem.sizes.smoothness >= order
    return Hypothesis(f"f has {order} continuous derivatives in φ", holds or None)


def at_most(
    formula: Math, hypotheses: tuple[Hypothesis, ...], left: Ball, right: Ball, note: str = ""
) -> Statement:
    """An inequality between two computed values."""
    holds = not left > right * (1 + arb(2) ** -_SHARP_BITS)
    return Statement(
        formula, hypotheses, nearest(left, None), upward(right, None), holds, "≤", note
    )


def error_at_most(
    formula: Math,
    hypotheses: tuple[Hypothesis, ...],
    error: Ball,
    right: Ball,
    shown: Ball,
    note: str,
) -> Statement:
    """An error estimate. `right` holds its right side, and `shown` is the likeliest value in it."""
    left = arb(error.abs_lower())
    comparison = None if not right.is_finite() else False if left > right else left <= right or None
    sides = abs(nearest(error, None)), upward(shown, None) if right.is_finite() else math.inf
    return Statement(formula, hypotheses, *sides, comparison, "≤", note, uncertainty(error, None))


def error_within(
    formula: Math, hypotheses: tuple[Hypothesis, ...], error: Ball, bound: Bound, note: str = ""
) -> Statement:
    """An error estimate whose right side is a Bound."""
    doubt = bound.doubt and f"the right side is not proved: {bound.doubt}"
    remarks = "; ".join(filter(None, (note, doubt)))
    return error_at_most(formula, hypotheses, error, bound.value, bound.value, remarks)
