"""The Chebyshev inequality, which the paper has right.

If a mode keeps its sign, the sum of |λ| t^(-k/2) over its Gauss rule is at most its mass.
"""

from collections.abc import Iterator, Sequence

from polysym.core.display import Math
from polysym.core.precision import Ball
from polysym.evaluate.balls import ball_value
from polysym.theorems.actual.radial_integrals import signed_masses
from polysym.theorems.measures.mode_rules import ModeRule, mode_rules
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim
from polysym.theorems.statements import MASS, at_most, definiteness
from polysym.weights.norms.bounds import mass_bound

STATEMENT = Math("Σ|λ| t^(-k/2) ≤ ∫|w(k,l)| r dr", rf"\sum |\lambda_j|\,t_j^{{-k/2}} \le {MASS}")


def computed_masses(rules: Sequence[ModeRule]) -> list[Ball]:
    """Accurate values of the masses; for a mode that changes sign, a little more."""
    return [
        ball_value(mass_bound(rule.mode).value) if rule.changes_sign else abs(mass)
        for rule, mass in zip(rules, signed_masses(rules), strict=True)
    ]


def chebyshev_claims(problem: Problem, N: int, K: int) -> Iterator[Claim]:
    """One claim for each mode."""
    rules = mode_rules(problem.weight, N, K)
    for rule, mass in zip(rules, computed_masses(rules), strict=True):
        needs = (definiteness([rule], "the mode keeps its sign"),)
        statement = at_most(STATEMENT, needs, rule.gauss_sum, mass)
        part = "" if rule.unit == 1 else " of Im w"
        yield Claim(f"chebyshev {rule.harmonic}{part}", statement, statement)
