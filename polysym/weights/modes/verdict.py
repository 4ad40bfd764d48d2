"""Whether a weight is pseudo-definite: whether each of its modes keeps one sign."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import sympy as sp

from polysym.core.display import Displayed, Math
from polysym.core.pickling import pickled_as
from polysym.core.time_limit import within
from polysym.evaluate.symbols import phi, r
from polysym.weights.fourier.expansion import Expansion
from polysym.weights.fourier.orders import Progression, progression, residue_classes
from polysym.weights.modes.limits import FAR_ORDERS, FORMULA_SECONDS, MOST_ORDERS, STAGES
from polysym.weights.modes.mode import Mode
from polysym.weights.modes.mode_display import radius_cell
from polysym.weights.signs.profiles import carrier_of
from polysym.weights.signs.structure import common_carrier


@pickled_as("Witness")
class Witness(NamedTuple):
    """A mode that changes sign, a radius where it is positive, and one where it is negative."""

    mode: Mode
    positive_at: sp.Expr
    negative_at: sp.Expr


@pickled_as("Verdict")
@dataclass(frozen=True, repr=False)
class Verdict(Displayed):
    """The answer of `Weight.pseudo_definite`. It is true only if `holds` is True.

    Attributes
    ----------
    holds : bool or None
        Whether every mode in question keeps one sign; None if that was not decided.
    proved : bool
        True for a proof, and False for a numerical check.
    witness : Witness or None
        If `holds` is False: the `mode`, and the radii `positive_at` and `negative_at`.
    positive : bool
        Whether the modes were also found to be >= 0, so that the weight is pseudo-positive.
    K : int or None
        The last k in question; None for every k.
    reason : str
        Why there is no proof, if there is none.
    """

    holds: bool | None
    proved: bool
    witness: Witness | None = None
    positive: bool = False
    K: int | None = None
    reason: str = ""

    def __bool__(self) -> bool:
        return self.holds is True

    def line(self) -> tuple[Any, ...]:
        """The verdict as one line of a display."""
        scope = "for every k" if self.K is None else f"for k ≤ {self.K}"
        if self.holds is None:
            return (f"Pseudo-definiteness {scope} is undecided: {self.reason}.",)
        grounds = "proved" if self.proved else "checked numerically, not proved"
        if self.witness is None:
            return (f"Pseudo-{'positive' if self.positive else 'definite'} {scope} ({grounds}).",)
        mode, *radii = self.witness
        positive, negative = ((Math("r = ", "r ="), radius_cell(radius)) for radius in radii)
        head = f"Not pseudo-definite ({grounds}): mode ({mode.k}, {mode.l}) is positive at "
        return head, *positive, " and negative at ", *negative, "."

    def _blocks(self) -> list[Any]:
        return [self.line()]


def pseudo_definite(weight: Any, K: int | None) -> Verdict:
    """The verdict on the modes with k <= K. A complex weight is judged by its two real parts."""
    verdict = together(_of_real_weight(part, K) for _, part in weight.parts)
    return replace(verdict, K=K, positive=verdict.positive and weight.is_real)


def together(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a union of sets of modes; it stops at the first witness."""
    total = Verdict(True, True, positive=True)
    for verdict in verdicts:
        if verdict.holds is False:
            return verdict
        weakest = min(total, verdict, key=lambda v: (v.holds is True, v.proved))
        total = replace(weakest, positive=total.positive and verdict.positive)
    return total


def _of_mode(mode: Mode) -> Verdict:
    signs, name = mode.signs, f"mode ({mode.k}, {mode.l})"
    if signs.witness:
        witness = Witness(mode, *signs.witness)
        return Verdict(False, signs.proved, witness, reason=_reason(mode, name))
    if signs.is_definite is None:
        names = ", ".join(map(str, mode.weight.parameters))
        return Verdict(None, False, reason=f"the sign of {name} may depend on {names}")
    return Verdict(True, signs.proved, positive=signs.sign in (0, 1), reason=_reason(mode, name))


def _reason(mode: Mode, name: str) -> str:
    return "" if mode.signs.proved else mode.signs.formula_doubt or f"no proof was found for {name}"


def _of_orders(weight: Any, orders: Iterable[int]) -> Verdict:
    """Proofs are slow to fail, so none is tried before a scan, or after one has failed."""
    modes = [weight.mode(k, l) for k in orders for l in (1, 2)]
    for mode in modes:
        if mode.signs.seen == {1, -1}:
            return _of_mode(mode)
    total = Verdict(True, True, positive=True)
    for mode in modes:
        seen = mode.signs.seen
        if total.proved or seen is None:
            total = together([total, _of_mode(mode)])
        elif -1 in seen:
            total = replace(total, positive=False)
    return total


def _of_real_weight(weight: Any, K: int | None) -> Verdict:
    verdict = _by_modes(weight, K)
    if verdict.proved and weight.expansion.doubt:
        return replace(verdict, proved=False, reason=weight.expansion.doubt)
    return verdict


def _by_modes(weight: Any, K: int | None) -> Verdict:
    expansion = weight.expansion
    if expansion.degree is not None:
        orders = {order for term in expansion.terms for order, _, _ in term.factor}
        return _of_orders(weight, sorted(k for k in orders if K is None or k <= K))
    if _is_separable(expansion):
        return Verdict(True, True, positive=_is_pseudo_positive(weight))
    found, done = Verdict(True, True, positive=True), 0
    for stage in STAGES:
        first = max(expansion.first_regular, 1) + stage
        if K is not None and first + 2 > K:
            break
        if K is None and first > MOST_ORDERS:
            break
        found, done = together([found, _of_orders(weight, range(done, first))]), first
        if found.holds is False or (found.holds is None and K is None):
            return found
        if rest := _by_formula(expansion, first):
            return together([found, rest])
    if K is not None:
        return together([found, _of_orders(weight, range(done, K + 1))])
    if expansion.is_closed and not weight.parameters:
        far = within(FORMULA_SECONDS, lambda: _of_orders(weight, FAR_ORDERS), found)
        if far.holds is False:
            return far
    if not done:
        return Verdict(None, False, reason=f"over {MOST_ORDERS} orders need a proof each; pass K")
    reason = f"no mode with k < {done} was seen to change sign, but no proof covers the rest"
    return Verdict(None, False, reason=reason)


def _is_separable(expansion: Expansion) -> bool:
    """If w = g(r) h(phi) with a definite g, each mode is a multiple of g, whatever h is."""
    radial, angular = expansion.polar.as_independent(phi, as_Add=False)
    ends = expansion.breaks[0], expansion.breaks[-1]
    return not angular.has(r) and carrier_of(*ends, radial) is not None


def _is_pseudo_positive(weight: Any) -> bool:
    first = max(weight.expansion.first_regular, 1)
    rest = _by_formula(weight.expansion, first) if first <= STAGES[-1] else None
    if not (rest and rest.positive):
        return False
    head = _of_orders(weight, range(first))
    return head.positive and head.proved


def _by_formula(expansion: Expansion, first: int) -> Verdict | None:
    """A proof for all k >= first, if one is found."""

    def carriers(progressions: Iterable[Progression]) -> list[sp.Expr] | None:
        found = []
        for modes in progressions:
            found.append(common_carrier(carrier_of(*piece) for piece in modes.pieces))
            if found[-1] is None:
                return None
        return found

    def prove() -> Verdict | None:
        whole = carriers(progression(expansion, first, 1, l) for l in (1, 2))
        found = whole or carriers(residue_classes(expansion, first))
        if found is None:
            return None
        return Verdict(True, True, positive=all(carrier in (0, 1) for carrier in found))

    return within(FORMULA_SECONDS, prove, None) if expansion.is_closed else None
