"""Stability: for a pseudo-definite weight, the absolute weights add up to at most c times its norm.

The paper has c = sqrt(π), which belongs to a cubature of half the size. What holds is sqrt(2π), or
2 sqrt(π) if M divides 2k for a cosine mode with k >= 1.
"""

from flint import arb

from polysym.core.display import Math
from polysym.theorems.chebyshev import computed_masses
from polysym.theorems.integrand.trapezoid import trapezoid_weights
from polysym.theorems.measures.mode_rules import mode_rules
from polysym.theorems.problem import Problem
from polysym.theorems.report import Claim
from polysym.theorems.statements import MASS, at_most, definiteness, finite_norm, whole_norm

_WEIGHTS = r"\sum |\text{weights}| \le "
PRINTED = Math("Σ|weights| ≤ √π ‖w‖", _WEIGHTS + r"\sqrt{\pi}\,\|w\|")
CORRECTED = Math(
    "Σ|weights| ≤ c Σ(k ≤ K) ∫|w(k,l)| r dr, with c = √(2π), "
    "or 2√π where M divides 2k for a cosine mode k ≥ 1",
    _WEIGHTS + rf"c \sum_{{k \le K}} {MASS},\ c = \sqrt{{2\pi}}, \text{{ or }} 2\sqrt{{\pi}}"
    r"\text{ where } M \text{ divides } 2k \text{ for a cosine mode } k \ge 1",
)


def stability_claim(problem: Problem, N: int, M: int, K: int) -> Claim:
    """The claim on the weights before repeated nodes are merged."""
    rules = mode_rules(problem.weight, N, K)
    harmonics = [rule.harmonic for rule in rules]
    pairs = zip(rules, trapezoid_weights(harmonics, M).T, strict=True)
    left = sum((rule.gauss_sum * sum(map(abs, column)) for rule, column in pairs), arb(0))
    norm, signs = whole_norm(problem), definiteness(rules)
    printed = at_most(PRINTED, (signs, finite_norm(problem, norm)), left, arb.pi().sqrt() * norm)
    doubled = [k for k, l in harmonics if k and l == 1 and 2 * k % M == 0]
    right = ((4 if doubled else 2) * arb.pi()).sqrt() * sum(computed_masses(rules), arb(0))
    note = f"2√π, as M divides 2k for k = {doubled[0]}" if doubled else ""
    return Claim("stability", printed, at_most(CORRECTED, (signs,), left, right, note))
