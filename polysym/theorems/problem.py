"""An integrand and a weight, read and checked, with what is known of each."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any

import sympy as sp
from flint import acb, arb

from polysym.core.arguments import require_memory, whole_number
from polysym.core.errors import InputError
from polysym.core.precision import Array, Ball, ball_array, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.ramps import with_ramps
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.inputs.integrand import Integrand
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.rules.gauss.mode_rules import definite_parts
from polysym.rules.limits import MAX_MOMENT_NODES
from polysym.rules.polyharmonic import checked_sizes
from polysym.theorems.angular_sizes import AngularSizes
from polysym.theorems.continuation import PolarFormula
from polysym.theorems.radial_integrals import radial_integrals, weight_modes
from polysym.theorems.suprema import BITS, upper_end
from polysym.theorems.trapezoid import Wave
from polysym.weights.modes.mode import Mode
from polysym.weights.moments.support import last_order, rough_mass
from polysym.weights.norms.bounds import norm_bound
from polysym.weights.weight import Weight, as_weight

MAX_ORDER = 500
_MASS_BITS = 70


@dataclass(frozen=True, eq=False)
class ModeRule:
    """The circles of one mode of a real part of the weight; `unit` is that part's 1 or i."""

    mode: Mode
    unit: Ball
    parts: tuple[DefinitePart, ...]
    radii: Array
    factors: Array  # lambda t^(-k/2)

    @property
    def wave(self) -> Wave:
        """The pair (k, l)."""
        return self.mode.k, self.mode.l

    @property
    def gauss_sum(self) -> Ball:
        """The left side of the Chebyshev inequality."""
        return sum(map(abs, self.factors), arb(0))


@lru_cache(maxsize=64)
def mode_rules(weight: Weight, N: int, K: int, bits: int = BITS) -> tuple[ModeRule, ...]:
    """The Gauss rules of the cubature, right to `bits`.

    At BITS each is right by its own size, as kappa must be; past that, by the size of the weight.
    """
    rules = []
    for unit, real in weight.parts:
        modes = real.modes(K)
        found = definite_parts(modes, N, bits, absolute=bits > BITS)
        for mode, parts in itertools.compress(zip(modes, found, strict=True), found):
            with working_bits(bits + 16):
                radii = ball_array([node.sqrt().mid() for part in parts for node in part.nodes])
                weights = ball_array([each.mid() for p in parts for each in p.signed_weights])
                ball = arb(1) if unit == 1 else acb(0, 1)
                rules.append(ModeRule(mode, ball, parts, radii, weights / radii**mode.k))
    return tuple(rules)


@lru_cache(maxsize=64)
def _mode_integrals(weight: Weight, waves: tuple[Wave, ...]) -> list[Ball]:
    with working_bits(BITS):
        floor = rough_mass(weight) * arb(2) ** -_MASS_BITS
        integrals = radial_integrals(weight_modes(weight, waves), weight, _MASS_BITS, floor=floor)
    return list(integrals)


def signed_masses(rules: Sequence[ModeRule]) -> list[Ball]:
    """The integrals of w_(k,l) r dr, by a quadrature that owes nothing to the Gauss rules."""
    masses = []
    for weight, group in itertools.groupby(rules, lambda rule: rule.mode.weight):
        masses += _mode_integrals(weight, tuple(rule.wave for rule in group))
    return masses


@lru_cache(maxsize=16)
def _sizes_of(formula: sp.Expr, domain: Domain) -> AngularSizes:
    forms = (to_polar(form, domain.center) for form in (formula, with_ramps(formula)))
    polar, smoothed = (PolarFormula(form, domain.inner_radius, domain.radius) for form in forms)
    return AngularSizes(polar, smoothed)


class Problem:
    """The integral of f w. `polar` and `sizes` are None for a callable, which has no formula."""

    def __init__(self, f: Any, w: Any) -> None:
        self.f, self.integrand, self.weight = f, Integrand(f), as_weight(w)
        self.weight.require_numbers()
        self.formula = self.integrand.expression
        if isinstance(self.formula, tuple):
            raise InputError("the theorems take one integrand; call this for each component")
        self.sizes = None if self.formula is None else _sizes_of(self.formula, self.weight.domain)
        self.polar = None if self.sizes is None else self.sizes.f

    def drops_modes(self, K: int) -> bool:
        """Whether the weight has a mode past K."""
        return last_order(self.weight) > K

    def norm(self, first: int = 0, last: int | None = None) -> tuple[Ball, bool]:
        """An upper bound of the norm of the modes first <= k <= last, and whether it is proved."""
        bounds = [norm_bound(real, first, last) for _, real in self.weight.parts]
        total = ball_value(sum(bound.value for bound in bounds))
        return upper_end(total), all(bound.proved for bound in bounds)


def read_sizes(N: Any, M: Any, K: Any) -> tuple[int, int, int]:
    """Validate the sizes of a cubature that is to be worked out in balls."""
    N, M, K = checked_sizes(whole_number("N", N, 1, MAX_MOMENT_NODES), M, K)
    require_memory(N * M, 100)
    return N, M, K


def checked_order(name: str, order: Any) -> int | None:
    """Validate a smoothness order, where None leaves the choice open."""
    return None if order is None else whole_number(name, order, 1, MAX_ORDER)


def checked_seconds(seconds: Any) -> float:
    """Validate a time allowance."""
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
        raise InputError(f"max_seconds must be a number that is at least 0, not {seconds!r:.60}")
    return float(seconds)


def heading(title: str, f: sp.Expr | None, weight: Weight, sizes: Any = None) -> tuple[Any, ...]:
    """The first line of a display."""
    integrand = ("a callable f",) if f is None else ("f = ", f)
    ending = f", (N, M, K) = {sizes}" if sizes else ""
    return f"{title} for ", *integrand, ", w = ", weight.expression, f" on {weight.domain}{ending}"
