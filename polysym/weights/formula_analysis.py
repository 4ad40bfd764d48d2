"""What a weight that is a formula works out about itself, and keeps."""

from functools import lru_cache, partial
from typing import Any

import sympy as sp

from polysym.core.arguments import whole_number
from polysym.core.errors import InputError
from polysym.weights.fourier.coefficients import coefficient
from polysym.weights.modes.mode import Mode
from polysym.weights.modes.mode_display import ModeList
from polysym.weights.modes.verdict import pseudo_definite
from polysym.weights.norms.norm import last_used_order, norm

MAX_MODE = 100_000


class FormulaAnalysis:
    """The modes of `weight`, and the verdicts and norms that follow from them."""

    def __init__(self, weight: Any) -> None:
        self._weight = weight
        self._mode = lru_cache(maxsize=2**12)(partial(Mode, weight))
        self.verdict = lru_cache(maxsize=16)(partial(pseudo_definite, weight))
        self.norm = lru_cache(maxsize=16)(partial(norm, weight))

    def coefficient(self, k: Any, l: Any) -> sp.Expr:
        """w_(k,l)(r), where k may be an expression whose symbols stand for whole numbers."""
        l = whole_number("l", l, 1, 2)
        if not (isinstance(k, sp.Expr) and k.free_symbols):
            k = sp.Integer(whole_number("k", k, 0, MAX_MODE))
        whole = {s: sp.Dummy(integer=True) for s in k.free_symbols if not s.is_integer}
        if not (order := k.xreplace(whole)).is_integer:
            raise InputError(f"k must be a whole number, which {k} need not be")
        parts = self._weight.parts
        total = sp.Add(*(unit * coefficient(w.expansion, order, l) for unit, w in parts))
        return total.xreplace({dummy: symbol for symbol, dummy in whole.items()})

    def mode(self, k: Any, l: Any) -> Mode:
        """The mode (k, l)."""
        return self._mode(whole_number("k", k, 0, MAX_MODE), whole_number("l", l, 1, 2))

    def modes(self, K: int) -> ModeList:
        """The non-zero modes with k <= K."""
        orders = range(whole_number("K", last_used_order(self._weight, K), 0, MAX_MODE) + 1)
        return ModeList(m for k in orders for l in (1, 2) if not (m := self.mode(k, l)).is_zero)


@lru_cache(maxsize=512)
def analysis_of(weight: Any) -> FormulaAnalysis:
    """The analysis that all equal weights share."""
    return FormulaAnalysis(weight)


def checked_order(K: Any) -> int | None:
    """Validate a last order, where None stands for every k."""
    return None if K is None else whole_number("K", K, 0, MAX_MODE)
