"""Tables of the cubature over lists of sizes, with the rate at which each error falls."""

import itertools
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.arguments import whole_number
from polysym.core.display import Displayed, Table
from polysym.core.errors import InputError
from polysym.core.keywords import with_keyword_hints
from polysym.core.pickling import pickled_as
from polysym.core.precision import Array, working_bits
from polysym.core.progress import Progress
from polysym.rules.polyharmonic import require_order
from polysym.theorems.actual.errors import ENDS, LEAST_DIGITS
from polysym.theorems.actual.stages import Stages
from polysym.theorems.figures import nearest, plain, shown, uncertainty
from polysym.theorems.limits import BITS, MAX_CUBATURES
from polysym.theorems.problem import Problem, checked_seconds, heading, read_sizes
from polysym.theorems.rates import Rate, rate
from polysym.weights.weight import Weight


@pickled_as("Study")
@dataclass(frozen=True, repr=False, eq=False)
class Study(Displayed):
    """`values[i, j, k]` is the cubature for N[i], M[j] and K[k].

    `errors` holds `integral - values`, worked out at 30 digits, and `uncertainties` how far those
    may be off. `rates` has a Rate for each of the lists N, M and K that has more than one size.
    """

    f: sp.Expr | None
    weight: Weight
    N: tuple[int, ...]
    M: tuple[int, ...]
    K: tuple[int, ...]
    integral: Any
    values: Array
    errors: Array
    uncertainties: Array
    rates: tuple[Rate, ...]

    def __post_init__(self) -> None:
        for array in (self.values, self.errors, self.uncertainties):
            array.flags.writeable = False

    def as_dict(self) -> dict[str, Any]:
        """The tables and rates as data that strict JSON can hold."""
        names = ("N", "M", "K", "integral", "values", "errors", "uncertainties")
        rates = [{name: plain(value) for name, value in vars(each).items()} for each in self.rates]
        return {name: plain(getattr(self, name)) for name in names} | {"rates": rates}

    def _table(self, numbers: Array, k: int, digits: int) -> Table:
        rows = [
            [str(N), *(shown(*pair, digits) for pair in zip(row, errors, strict=True))]
            for N, row, errors in zip(
                self.N, numbers[..., k], self.uncertainties[..., k], strict=True
            )
        ]
        return Table(("N", *(f"M = {M}" for M in self.M)), rows)

    def _blocks(self) -> list[Any]:
        blocks: list[Any] = [
            heading("Convergence", self.f, self.weight),
            ("integral ", shown(self.integral, self.uncertainties.min(), 15)),
        ]
        for k, K in enumerate(self.K):
            blocks += ["", f"Cubature, K = {K}", self._table(self.values, k, 15)]
            blocks += ["", f"Total error, K = {K}", self._table(self.errors, k, 4)]
        return blocks + [block for each in self.rates for block in ("", *each._blocks())]


def _sizes(name: str, given: Any, least: int) -> tuple[int, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    items = list(itertools.islice(given, MAX_CUBATURES + 1)) if is_list else [given]
    if not items:
        raise InputError(f"{name} must hold at least one size")
    return tuple(sorted({whole_number(name, item, least) for item in items}))


@with_keyword_hints
def convergence_study(f: Any, w: Any, N: Any, M: Any, K: Any, *, max_seconds: float = 45) -> Study:
    """Tabulate `polyharmonic_rule(w, N, M, K)(f)` and its error over lists of sizes.

    Parameters
    ----------
    f, w, max_seconds
        As for `error_budget`.
    N, M, K : int or list of int
        They are put in increasing order, and every combination is computed.

    Returns
    -------
    Study
        `.values` and `.errors`, of shape (len(N), len(M), len(K)), and `.rates`: along each list,
        that part of the error, its bound, and the observed order beside the predicted one.

    Examples
    --------
    >>> (radial,) = convergence_study("r^(5/2)", "1/r", [10, 20], 1, 0).rates
    >>> round(radial.observed[1], 1), radial.predicted[1]
    (3.4, 3.5)
    """
    deadline = time.process_time() + checked_seconds(max_seconds)
    lists = {"N": _sizes("N", N, 1), "M": _sizes("M", M, 1), "K": _sizes("K", K, 0)}
    read_sizes(*(sizes[-1] for sizes in lists.values()))
    shape = tuple(map(len, lists.values()))
    if (count := shape[0] * shape[1] * shape[2]) > MAX_CUBATURES:
        raise InputError(f"a study has at most {MAX_CUBATURES:,} cubatures; use shorter lists")
    problem = Problem(f, w)
    require_order(problem.weight, lists["K"][-1])
    stages, cells = Stages(problem), []
    with Progress("cubatures", count) as progress, working_bits(2 * BITS):
        for sizes in itertools.product(*lists.values()):
            integral, value = (stages.value(each, LEAST_DIGITS, *sizes) for each in ENDS["total"])
            error = integral - value
            cells.append((nearest(value, None), nearest(error, None), uncertainty(error, None)))
            progress.advance()
    values, errors, uncertainties = (
        np.reshape(column, shape) for column in zip(*cells, strict=True)
    )
    with working_bits(BITS):
        varied = (key for key in lists if len(lists[key]) > 1)
        rates = tuple(rate(problem, stages, lists, key, deadline) for key in varied)
    return Study(
        problem.formula,
        problem.weight,
        lists["N"],
        lists["M"],
        lists["K"],
        nearest(integral, None),
        values,
        errors,
        uncertainties,
        rates,
    )
