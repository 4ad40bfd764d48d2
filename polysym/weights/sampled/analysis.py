"""What a weight with a callable or data in it works out about itself, and keeps."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.arguments import whole_number
from polysym.core.lazy import cached_property
from polysym.evaluate.symbols import r
from polysym.weights.modes.mode_display import ModeList
from polysym.weights.modes.verdict import Verdict
from polysym.weights.sampled.limits import MAX_SAMPLED_ORDER
from polysym.weights.sampled.modes import SampledMode, Survey, sampled_verdict, survey

_LEAST_SURVEY = 4


class SampledAnalysis:
    """The modes of `weight`. `formula_order` gives the last mode of its formula, or None."""

    def __init__(self, weight: Any, formula_order: Callable[[], int | None]) -> None:
        self._weight, self._formula_order = weight, formula_order
        self._survey: Survey | None = None
        self._modes: dict[tuple[int, int], SampledMode] = {}

    @cached_property
    def last_order(self) -> float:
        """The last k whose mode may be non-zero. A factor that depends on r alone adds no mode."""
        is_radial = all(factor.takes == (r,) for factor in self._weight.product.factors)
        last = self._formula_order() if is_radial else None
        return math.inf if last is None else last

    @property
    def is_real(self) -> bool:
        """Whether the samples are real."""
        return not np.imag(self.survey(0).spectra.values).any()

    def survey(self, k: int) -> Survey:
        """A survey that reaches the order k. It doubles, so one mode after another stays cheap."""
        if (known := self._survey) is None or known.top < k:
            least = min(2 * known.top, MAX_SAMPLED_ORDER) if known else _LEAST_SURVEY
            self._survey = known = survey(self._weight, max(k, least))
        return known

    def mode(self, k: Any, l: Any) -> SampledMode:
        """The mode (k, l)."""
        key = _checked("k", k), whole_number("l", l, 1, 2)
        return self._modes.setdefault(key, SampledMode(self._weight, *key))

    def coefficient(self, k: Any, l: Any) -> sp.Expr:
        """w_(k,l)(r), as a function that is evaluated numerically."""
        return self.mode(k, l).coefficient

    def verdict(self, K: int | None) -> Verdict:
        """Whether the samples of each mode with k <= K keep one sign."""
        return sampled_verdict(self._weight, K)

    def possible_modes(self, K: int) -> list[SampledMode]:
        """The modes with k <= K that are not zero by their form; nothing is sampled."""
        orders = range(_checked("K", min(K, self.last_order)) + 1)
        return [self.mode(k, l) for k in orders for l in (1, 2) if k or l == 1]

    def modes(self, K: int) -> ModeList:
        """The modes with k <= K that can be told from zero."""
        possible = self.possible_modes(K)
        self.survey(possible[-1].k)
        return ModeList(mode for mode in possible if not mode.is_zero)


def _checked(name: str, order: Any) -> int:
    return whole_number(f"{name}, for a callable or data,", order, 0, MAX_SAMPLED_ORDER)
