"""The error of the paper's cubature in three parts, each beside its bound."""

import time
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import sympy as sp

from polysym.core.arguments import whole_number
from polysym.core.display import Displayed, Table
from polysym.core.keywords import with_keyword_hints
from polysym.core.pickling import pickled_as
from polysym.core.precision import Ball, bits_for, mpmath_bits, working_bits
from polysym.inputs.reading import warn_rounded
from polysym.rules.polyharmonic import require_order
from polysym.theorems.actual.errors import ENDS, actual_errors, total_radius
from polysym.theorems.actual.stages import Stages
from polysym.theorems.angular import angular_bound
from polysym.theorems.bound import Bound, bound_from
from polysym.theorems.figures import (
    nearest,
    plain,
    rounded_up,
    shown,
    shown_bound,
    uncertainty,
    upward,
)
from polysym.theorems.limits import BITS, MAX_DIGITS
from polysym.theorems.measures.masses import Size
from polysym.theorems.problem import Problem, checked_order, checked_seconds, heading, read_sizes
from polysym.theorems.radial import radial_bound
from polysym.theorems.truncation import truncation_bound
from polysym.weights.weight import Weight


@pickled_as("Part")
@dataclass(frozen=True, repr=False)
class Part(Displayed):
    """One part of the error.

    Attributes
    ----------
    actual : number
        The signed error, exact minus approximate.
    error : number
        An estimate of the error of `actual`, which is 0 if it is smaller than this.
    bound : number
        An upper bound of |actual|, which may be infinite.
    method : str
        Where the bound comes from. `order` is its p or D, if it has one.
    reason : str or None
        Why the bound is infinite.
    proved : bool
        Whether every number in the bound is enclosed.
    doubt : str or None
        Otherwise, which number is not.
    """

    name: str
    actual: Any
    error: Any
    bound: Any
    method: str
    order: int | None
    reason: str | None
    proved: bool
    doubt: str | None = None

    def _row(self) -> list[Any]:
        with mpmath_bits(bits_for(None)) if hasattr(self.bound, "_mpf_") else nullcontext():
            ratio = self.bound / abs(self.actual) if self.actual and not self.reason else None
        method = self.method + ("" if self.proved else " (not proved)")
        cells = shown(self.actual, self.error), shown_bound(self.bound), shown(ratio, 0, 3)
        return [self.name, *cells, "" if self.reason else method]

    def _data(self, digits: int | None) -> dict[str, Any]:
        bound = rounded_up(self.bound, digits) if digits else self.bound
        fields = vars(self) | {"bound": bound}
        return {name: plain(value, digits) for name, value in fields.items() if name != "name"}

    def _blocks(self) -> list[Any]:
        return _table([self])


def _table(parts: Any) -> list[Any]:
    header = ("part", "actual", "bound", "bound/|actual|", "bound from")
    reasons = [f"No {part.name} bound: {part.reason}." for part in parts[:3] if part.reason]
    doubts = [f"The {p.name} bound is not proved: {p.doubt}." for p in parts[:3] if p.doubt]
    return [Table(header, [part._row() for part in parts]), *reasons, *doubts]


@pickled_as("Budget")
@dataclass(frozen=True, repr=False)
class Budget(Displayed):
    """The error `integral - value` of a cubature, as `truncation + radial + angular`.

    `f` is the integrand's formula, or None for a callable. `uncertainty` is an estimate of how
    far `integral` and `value` may be off, rounding aside.
    """

    f: sp.Expr | None
    weight: Weight
    N: int
    M: int
    K: int
    digits: int | None
    integral: Any
    value: Any
    uncertainty: Any
    truncation: Part
    radial: Part
    angular: Part
    total: Part

    @property
    def parts(self) -> tuple[Part, Part, Part, Part]:
        """The three parts and their total."""
        return self.truncation, self.radial, self.angular, self.total

    def as_dict(self) -> dict[str, Any]:
        """The numbers as data that strict JSON can hold."""
        data = {name: getattr(self, name) for name in ("N", "M", "K", "integral", "value")}
        return {name: plain(value, self.digits) for name, value in data.items()} | {
            part.name: part._data(self.digits) for part in self.parts
        }

    def _blocks(self) -> list[Any]:
        integral, value = (
            shown(number, self.uncertainty, self.digits or 15)
            for number in (self.integral, self.value)
        )
        return [
            heading("Error budget", self.f, self.weight, (self.N, self.M, self.K)),
            ("integral ", integral, ", cubature ", value),
            *_table(self.parts),
        ]


def _total(bounds: list[Bound]) -> Bound:
    reason = "; ".join(dict.fromkeys(each.reason for each in bounds if each.reason))
    doubt = "; ".join(dict.fromkeys(each.doubt for each in bounds if each.doubt))
    return bound_from(Size(sum(each.value for each in bounds), doubt), "sum", reason)


def _part(name: str, error: Ball, found: Bound, digits: int | None) -> Part:
    numbers = nearest(error, digits), uncertainty(error, digits), upward(found.value, digits)
    reason = found.reason
    if reason is None and numbers[2] == float("inf"):
        reason = "the bound is past the range of float64; pass digits"
    return Part(
        name, *numbers, found.method, found.order, reason, not found.doubt, found.doubt or None
    )


def _ends(stages: Stages, sizes: Any, error: Ball, digits: int | None) -> tuple[Any, Any, Any]:
    """The integral, the cubature and their uncertainty. A tiny error lets one sharpen the other."""
    integral, value = (stages.value(stage, 1, *sizes) for stage in ENDS["total"])
    with working_bits(bits_for(digits) + BITS):
        pairs = (integral, value + error), (value, integral - error)
        ends = [min(pair, key=total_radius) for pair in pairs]
    doubt = max(uncertainty(end, digits) for end in ends)
    return nearest(ends[0], digits), nearest(ends[1], digits), doubt


@with_keyword_hints
def error_budget(
    f: Any,
    w: Any,
    N: int,
    M: int,
    K: int,
    *,
    p: int | None = None,
    D: int | None = None,
    digits: int | None = None,
    max_seconds: float = 45,
) -> Budget:
    """Split the error of `polyharmonic_rule(w, N, M, K)(f)` into three parts, and bound each.

    Parameters
    ----------
    f : str, SymPy expression, number or callable
        A callable gets its actual errors, and no bounds.
    w : Weight, str, SymPy expression or number
    N, M, K : int
        Circles for each mode, angles on each circle, and the last mode kept. N is at most 500.
    p, D : int, optional
        Use the truncation theorem with 2p derivatives, and the angular one with 2D + 1. Left
        out, the smallest bound is taken: over these orders, the geometric bounds for an analytic
        f, and those from the harmonics of a trigonometric polynomial.
    digits : int, optional
        Return mpmath numbers with this many digits, at most 300, in place of floats.
    max_seconds : float
        The precision rises until each actual error has all its digits, but no step is begun that
        would take the processor time past this. `.error` of each part says where it stopped.

    Returns
    -------
    Budget
        `.truncation`, `.radial`, `.angular` and `.total`, each with `.actual` and `.bound`. Where
        a hypothesis fails, the bound is infinite and `.reason` says why. A bound is a proof
        unless `.proved` is False; then `.doubt` names the number in it that is only estimated.

    Examples
    --------
    >>> budget = error_budget("r^4", 1, 1, 4, 0)
    >>> round(budget.radial.actual, 6), round(budget.radial.bound, 6), budget.angular.bound
    (0.261799, 0.261799, 0.0)
    """
    deadline = time.process_time() + checked_seconds(max_seconds)
    N, M, K = read_sizes(N, M, K)
    p, D = checked_order("p", p), checked_order("D", D)
    digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    problem = Problem(f, w)
    require_order(problem.weight, K)
    warn_rounded((*problem.integrand.rounded, *problem.weight.rounded), digits)
    with working_bits(BITS):
        best = [truncation_bound(problem, K), radial_bound(problem, N, K)]
        best.append(angular_bound(problem, N, M, K))
        chosen = [
            truncation_bound(problem, K, p) if p else best[0],
            best[1],
            angular_bound(problem, N, M, K, D) if D else best[2],
        ]
        best, chosen = ([*bounds, _total(bounds)] for bounds in (best, chosen))
        stages = Stages(problem)
        errors = actual_errors(
            stages,
            (N, M, K),
            {name: each.value for name, each in zip(ENDS, best, strict=True)},
            wanted=(digits or 16) + 1,
            as_floats=not digits,
            deadline=deadline,
        )
    ends = _ends(stages, (N, M, K), errors["total"], digits)
    parts = (_part(n, errors[n], found, digits) for n, found in zip(ENDS, chosen, strict=True))
    return Budget(problem.formula, problem.weight, N, M, K, digits, *ends, *parts)
