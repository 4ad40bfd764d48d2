"""The number of nodes: there are 2K + 1 modes with k <= K, where the paper counts 2K - 1."""

from polysym.core.display import Math
from polysym.rules.polyharmonic import polyharmonic_rule
from polysym.theorems.measures.mode_rules import mode_rules
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim, Hypothesis, Statement

PRINTED = Math("nodes ≤ (2K - 1) N M", r"\text{nodes} \le (2K - 1) N M")
CORRECTED = Math("nodes ≤ (2K + 1) N M", r"\text{nodes} \le (2K + 1) N M")


def points_claim(problem: Problem, N: int, M: int, K: int) -> Claim:
    """The claim on the number of distinct nodes."""
    count = len(polyharmonic_rule(problem.weight, N, M, K))
    rules = mode_rules(problem.weight, N, K)
    single = problem.weight.is_real and all(len(rule.parts) == 1 for rule in rules)
    needs = (Hypothesis("each mode has one Gauss rule", single),)
    printed, corrected = (
        Statement(formula, needs, count, modes * N * M, count <= modes * N * M)
        for formula, modes in ((PRINTED, 2 * K - 1), (CORRECTED, 2 * K + 1))
    )
    return Claim("points", printed, corrected)
