"""The claims about the three errors.

A printed estimate is claimed for every smoothness order. Unless one is given, the lowest orders
are tried for a violation, and the corrected estimate is shown at the same order.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from flint import arb

from polysym.core.display import Math
from polysym.core.precision import Ball, log2_size
from polysym.theorems import statements
from polysym.theorems.angular import mode_derivatives, trapezoid_constant
from polysym.theorems.estimates import Estimate
from polysym.theorems.figures import nearest, uncertainty, upward
from polysym.theorems.problem import MAX_ORDER, Problem, mode_rules, signed_masses
from polysym.theorems.profiles import rough_power
from polysym.theorems.radial import unbounded_profiles
from polysym.theorems.report import Claim, Hypothesis, Statement
from polysym.theorems.rule_claims import definiteness, finite_norm, whole_norm
from polysym.theorems.smoothness import is_smooth
from polysym.theorems.suprema import Supremum
from polysym.theorems.truncation import SPLITS

_PRINTED_D = (1, 2, 3)

# The corrected theorem's bound at a given order.
Theorem = Callable[[int], Estimate]


def _class(problem: Problem, order: int) -> Hypothesis:
    holds = None if problem.polar is None else is_smooth(problem.polar, order)
    return Hypothesis(f"f is in C^{order}", holds)


def _statement(
    formula: Math,
    hypotheses: tuple[Hypothesis, ...],
    error: Ball,
    right: Ball,
    guess: Ball,
    note: str,
) -> Statement:
    """`right` encloses the right side, and `guess` is the value shown for it."""
    left = arb(error.abs_lower())
    comparison = None if not right.is_finite() else False if left > right else left <= right or None
    size = abs(nearest(error, None))
    shown = upward(guess, None) if right.is_finite() else math.inf
    return Statement(
        formula, hypotheses, size, shown, comparison, "≤", note, uncertainty(error, None)
    )


def _corrected(
    formula: Math, needs: tuple[Hypothesis, ...], error: Ball, found: Estimate, note: str
) -> Statement:
    return _statement(formula, needs, error, found.bound, found.bound, note)


def _in_phi(problem: Problem, order: int) -> Hypothesis:
    holds = problem.sizes is not None and problem.sizes.smoothness >= order
    return Hypothesis(f"f has {order} continuous derivatives in φ", holds or None)


def _enclosure(size: Supremum) -> Ball:
    return size.lower.union(size.upper)


def _guess(size: Supremum) -> Ball:
    """A Cauchy estimate comes with no attained value."""
    return size.lower if size.lower > 0 else size.upper


def truncation_claim(
    problem: Problem, K: int, p: int | None, error: Ball, theorem: Theorem
) -> Claim:
    """The printed bound has the second derivative whatever p is, so it tends to zero with p."""
    norm = whole_norm(problem)
    unknown = Supremum(arb(0), arb("inf"))
    second = problem.sizes.derivative(2, None, SPLITS) if problem.sizes else unknown
    factor = (2 * arb.pi()).sqrt() * norm
    if p is None:
        p = 1
        excess = log2_size(factor * second.upper) - log2_size(arb(error.abs_lower()))
        if K > 1 and math.isfinite(excess):
            first = max(1, math.floor(excess / (2 * math.log2(K))) + 1)
            p = first if first <= MAX_ORDER and _class(problem, 2 * first).holds else 1
    factor /= arb(K) ** (2 * p)
    printed = _statement(
        statements.TRUNCATION[0],
        (finite_norm(norm), _class(problem, 2 * p), Hypothesis("K ≥ 1", K >= 1)),
        error,
        factor * _enclosure(second),
        factor * _guess(second),
        f"p = {p}",
    )
    needs: tuple[Hypothesis, ...] = (finite_norm(*problem.norm(K + 1)), _in_phi(problem, 2 * p))
    needs = needs if problem.drops_modes(K) else ()
    corrected = _corrected(statements.TRUNCATION[1], needs, error, theorem(p), f"p = {p}")
    return Claim("truncation", printed, corrected)


def radial_claim(problem: Problem, N: int, K: int, error: Ball, found: Estimate) -> Claim:
    """The printed bound is the corrected one, but its hypothesis does not keep it finite."""
    rules, f = mode_rules(problem.weight, N, K), problem.polar
    lacking = unbounded_profiles(f, rules, N) if f else []
    unbounded = any((s := rough_power(f, wave)) is not None and s < 2 * N for wave in lacking if f)
    is_bounded = False if unbounded else None if lacking or not f else True
    needs = (
        definiteness(rules),
        Hypothesis(f"each g has a bounded derivative of order {2 * N}", is_bounded),
    )
    corrected = _corrected(statements.RADIAL, needs, error, found, "")
    printed = replace(corrected, hypotheses=(needs[0], _class(problem, 2 * N)))
    if unbounded:
        note = "the bound should be finite, but the derivative of g is unbounded"
        printed = replace(printed, comparison=False, note=note)
    return Claim("radial", printed, corrected)


def angular_claim(
    problem: Problem, N: int, M: int, K: int, D: int | None, error: Ball, theorem: Theorem
) -> Claim:
    """The printed bound has half the constant, and the signed integrals of the modes."""
    rules = mode_rules(problem.weight, N, K)
    masses = signed_masses(rules)
    needs = definiteness(rules), Hypothesis("w is real", problem.weight.is_real)

    def printed_at(order: int) -> Statement:
        right = guess = arb("inf")
        if problem.sizes and all(need.holds for need in needs):
            pairs = list(zip(mode_derivatives(problem.sizes, rules, order), masses, strict=True))
            constant = trapezoid_constant(M, order) / 2
            right = constant * sum(_enclosure(size) * mass for size, mass in pairs)
            guess = constant * sum(_guess(size) * mass for size, mass in pairs)
        hypotheses = (*needs, _class(problem, 2 * order + 1))
        return _statement(statements.ANGULAR[0], hypotheses, error, right, guess, f"D = {order}")

    if D is None:
        D = next((order for order in _PRINTED_D if printed_at(order).holds is False), 1)
    corrected = _corrected(
        statements.ANGULAR[1],
        (needs[0], _in_phi(problem, 2 * D + 1)),
        error,
        theorem(D),
        f"D = {D}",
    )
    return Claim("angular", printed_at(D), corrected)
