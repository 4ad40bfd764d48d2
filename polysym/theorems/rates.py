"""How fast one part of the error falls with its size, and how fast it should."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from polysym.core.display import Displayed, Table
from polysym.core.pickling import pickled_as
from polysym.core.precision import Ball, log2_size
from polysym.theorems.actual.errors import actual_errors
from polysym.theorems.actual.stages import Stages
from polysym.theorems.angular import angular_bound
from polysym.theorems.bound import Bound
from polysym.theorems.figures import nearest, shown, shown_bound, uncertainty, upward
from polysym.theorems.integrand.profiles import rough_power
from polysym.theorems.measures.mode_rules import mode_rules
from polysym.theorems.problem import Problem
from polysym.theorems.radial import radial_bound
from polysym.theorems.truncation import truncation_bound

PARTS = {"N": "radial", "M": "angular", "K": "truncation"}


@pickled_as("Rate")
@dataclass(frozen=True, repr=False)
class Rate(Displayed):
    """One part of the error against its size, with the other two sizes at their largest.

    An order q says that the error falls as N^-q, M^-q or (K + 1)^-q from the size before; under
    geometric convergence it keeps growing. It is None for the first size, and beside an error
    that is zero. `predicted` is the order of the bounds, unless `note` names another source.
    The note also says why a bound is infinite, or is not proved.
    """

    parameter: str
    sizes: tuple[int, ...]
    errors: tuple[Any, ...]
    uncertainties: tuple[float, ...]
    bounds: tuple[float, ...]
    observed: tuple[float | None, ...]
    predicted: tuple[float | None, ...]
    note: str

    def _blocks(self) -> list[Any]:
        header = self.parameter, f"{PARTS[self.parameter]} error", "bound"
        columns = (
            map(str, self.sizes),
            map(shown, self.errors, self.uncertainties),
            map(shown_bound, self.bounds),
            *(
                [f"{q:.2f}" if q is not None else "" for q in qs]
                for qs in (self.observed, self.predicted)
            ),
        )
        table = Table(
            (*header, "observed order", "predicted order"), list(zip(*columns, strict=True))
        )
        return [table, *[self.note] * bool(self.note)]


def _orders(lengths: Sequence[int], values: Sequence[Ball]) -> tuple[float | None, ...]:
    logs = [math.nan if value.contains(0) else log2_size(value) for value in values]
    steps = itertools.pairwise(zip(lengths, logs, strict=True))
    orders = [(first - second) / math.log2(m / n) for (n, first), (m, second) in steps]
    return None, *(order if math.isfinite(order) else None for order in orders)


def _order_at_center(problem: Problem, N: int, K: int) -> float | None:
    """Gauss rules for rho^alpha lose N^-2(s + alpha + 1) on a term rho^s."""
    orders = []
    for rule in mode_rules(problem.weight, N, K):
        if problem.polar is None or not rule.mode.jacobi_sum:
            return None
        if (s := rough_power(problem.polar, rule.harmonic)) is not None:
            orders.append(float(2 * (s + min(form.alpha for form in rule.mode.jacobi_sum) + 1)))
    return min(orders, default=None)


def _bound(problem: Problem, parameter: str, N: int, M: int, K: int) -> Bound:
    if parameter == "N":
        return radial_bound(problem, N, K)
    return angular_bound(problem, N, M, K) if parameter == "M" else truncation_bound(problem, K)


def rate(
    problem: Problem,
    stages: Stages,
    lists: dict[str, tuple[int, ...]],
    parameter: str,
    deadline: float,
) -> Rate:
    """The Rate along one of the lists of sizes, which are in increasing order."""
    name, sizes = PARTS[parameter], lists[parameter]
    errors, bounds = [], []
    for size in sizes:
        N, M, K = (size if key == parameter else lists[key][-1] for key in PARTS)
        bounds.append(_bound(problem, parameter, N, M, K))
        found = actual_errors(
            stages, (N, M, K), {name: bounds[-1].value}, wanted=5, as_floats=True, deadline=deadline
        )
        errors.append(found[name])
    lengths = [size + (parameter == "K") for size in sizes]
    predicted = _orders(lengths, [each.value for each in bounds])
    note = next((f"No {name} bound: {each.reason}." for each in bounds[::-1] if each.reason), "")
    if note and parameter == "N" and (order := _order_at_center(problem, N, K)):
        predicted = (None, *[order] * (len(sizes) - 1))
        note += " The predicted order is 2(s + α + 1), for a term ρ^s against ρ^α."
    if doubt := next((each.doubt for each in bounds if each.doubt), ""):
        note = f"{note} The {name} bounds are not proved: {doubt}.".lstrip()
    return Rate(
        parameter,
        sizes,
        tuple(nearest(error, None) for error in errors),
        tuple(uncertainty(error, None) for error in errors),
        tuple(upward(each.value, None) for each in bounds),
        _orders(lengths, errors),
        predicted,
        note,
    )
