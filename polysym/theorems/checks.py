"""The paper's claims, checked on one integrand, weight and cubature."""

import time
from functools import partial
from typing import Any

from polysym.core.precision import working_bits
from polysym.rules.polyharmonic import require_order
from polysym.theorems.actual import actual_errors
from polysym.theorems.angular import angular_bound
from polysym.theorems.error_claims import angular_claim, radial_claim, truncation_claim
from polysym.theorems.exactness import exactness
from polysym.theorems.problem import Problem, checked_order, checked_seconds, read_sizes
from polysym.theorems.radial import radial_bound
from polysym.theorems.report import Report
from polysym.theorems.rule_claims import chebyshev_inequalities, point_count, stability
from polysym.theorems.stages import Stages
from polysym.theorems.suprema import BITS
from polysym.theorems.truncation import truncation_bound


def check_theorems(
    f: Any,
    w: Any,
    N: int,
    M: int,
    K: int,
    *,
    p: int | None = None,
    D: int | None = None,
    max_seconds: float = 45,
) -> Report:
    """Check each claim of the paper on `polyharmonic_rule(w, N, M, K)` and f.

    Parameters
    ----------
    f, w, N, M, K, max_seconds
        As for `error_budget`.
    p, D : int, optional
        The smoothness orders of the truncation and angular estimates. Left out, each is the
        first order at which the printed estimate is found to fail, or else 1.

    Returns
    -------
    Report
        The claims "normalization", "points", "stability", "chebyshev (k, l)" for each mode,
        "exactness", "truncation", "radial" and "angular". Each has a `.printed` and a `.corrected`
        statement, with `.hypotheses`, `.left`, `.right` and `.holds`.

    Examples
    --------
    >>> claim = check_theorems(1, 1, 2, 5, 0)["stability"]
    >>> round(claim.printed.left, 3), round(claim.printed.right, 3)
    (3.142, 2.221)
    >>> claim.printed.holds, claim.corrected.holds
    (False, True)
    """
    deadline = time.process_time() + checked_seconds(max_seconds)
    N, M, K = read_sizes(N, M, K)
    p, D = checked_order("p", p), checked_order("D", D)
    problem = Problem(f, w)
    require_order(problem.weight, K)
    with working_bits(BITS):
        bounds = {
            "truncation": truncation_bound(problem, K).bound,
            "radial": radial_bound(problem, N, K).bound,
            "angular": angular_bound(problem, N, M, K).bound,
        }
        factor, space = exactness(problem, N, M, K)
        errors = actual_errors(
            Stages(problem), (N, M, K), bounds, wanted=6, as_floats=True, deadline=deadline
        )
        radial = radial_bound(problem, N, K, theorem_only=True)
        claims = (
            factor,
            point_count(problem, N, M, K),
            stability(problem, N, M, K),
            *chebyshev_inequalities(problem, N, K),
            space,
            truncation_claim(
                problem, K, p, errors["truncation"], partial(truncation_bound, problem, K)
            ),
            radial_claim(problem, N, K, errors["radial"], radial),
            angular_claim(
                problem, N, M, K, D, errors["angular"], partial(angular_bound, problem, N, M, K)
            ),
        )
    return Report(problem.formula, problem.weight, N, M, K, claims)
