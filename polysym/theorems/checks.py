"""The paper's claims, checked on one integrand, weight and cubature."""

import time
from typing import Any

from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import working_bits
from polysym.rules.polyharmonic import require_order
from polysym.theorems.actual.errors import actual_errors
from polysym.theorems.actual.stages import Stages
from polysym.theorems.angular import angular_bound, angular_claim
from polysym.theorems.chebyshev import chebyshev_claims
from polysym.theorems.exactness import exactness_claims
from polysym.theorems.limits import BITS
from polysym.theorems.points import points_claim
from polysym.theorems.problem import Problem, checked_order, checked_seconds, read_sizes
from polysym.theorems.radial import radial_bound, radial_claim
from polysym.theorems.report import Report
from polysym.theorems.stability import stability_claim
from polysym.theorems.truncation import truncation_bound, truncation_claim


@with_keyword_hints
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
            "truncation": truncation_bound(problem, K).value,
            "radial": radial_bound(problem, N, K).value,
            "angular": angular_bound(problem, N, M, K).value,
        }
        factor, space = exactness_claims(problem, N, M, K)
        errors = actual_errors(
            Stages(problem), (N, M, K), bounds, wanted=6, as_floats=True, deadline=deadline
        )
        claims = (
            factor,
            points_claim(problem, N, M, K),
            stability_claim(problem, N, M, K),
            *chebyshev_claims(problem, N, K),
            space,
            truncation_claim(problem, K, p, errors["truncation"]),
            radial_claim(problem, N, K, errors["radial"]),
            angular_claim(problem, N, M, K, D, errors["angular"]),
        )
    return Report(problem.formula, problem.weight, N, M, K, claims)
