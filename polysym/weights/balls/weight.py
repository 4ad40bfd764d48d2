"""What `Weight(..., dim=3)` makes: a weight function on a ball or a shell."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NoReturn

import sympy as sp

from polysym.core.arguments import whole_number
from polysym.core.errors import ConvergenceError, InputError, WeightError
from polysym.core.lazy import cached_property
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.symbols import r
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.coulomb import charge_of
from polysym.geometry.revolution.polynomials import degree
from polysym.geometry.revolution.smoothness import range_if_analytic
from polysym.geometry.revolution.terms import Term, meridian_disc, terms_of
from polysym.geometry.revolution.validity import in_terms_of_ball, require_integrable
from polysym.inputs.data.product import Product
from polysym.weights.balls.limits import (
    DEGREES_SEARCHED,
    DEGREES_SUMMED,
    MAX_DEGREE,
    NEGLIGIBLE_SHARE,
)
from polysym.weights.balls.mode import BallMode
from polysym.weights.description import ball_glance
from polysym.weights.modes.mode_display import ModeList
from polysym.weights.modes.verdict import Verdict, together
from polysym.weights.weight import Weight, weight_on


class BallWeight(Weight, dim=3):
    """A weight function on a ball or a shell. Its modes are in real spherical harmonics."""

    terms: tuple[Term, ...]

    def _fill(self, product: Product, domain: Domain) -> None:
        rounded = tuple(dict.fromkeys((*product.rounded, *domain.rounded)))
        terms = terms_of(product.formula, domain.center)
        try:
            reduced = sp.Add(*(term.on_disc() for term in terms if term.rest == 1))
            weight_on(reduced, meridian_disc(domain), rounded)
        except WeightError as error:
            raise in_terms_of_ball(error) from None
        for term in terms:
            require_integrable(term, domain, "the weight")
        vars(self).update(product=replace(product, rounded=rounded), domain=domain, terms=terms)
        vars(self).update(expression=product.formula, rounded=rounded, _modes={})

    def _refuse(self, *arguments: Any) -> NoReturn:
        raise InputError(f"this is only for weights on discs, not for one on {self.domain}")

    polar = expansion = cuts = sampled = property(_refuse)  # type: ignore[assignment]
    values = measure = measures = _refuse  # type: ignore[assignment]

    @property
    def is_real(self) -> bool:
        """Whether the formula is free of the imaginary unit."""
        return not self.expression.has(sp.I)

    @cached_property
    def parts(self) -> tuple[tuple[sp.Expr, Weight], ...]:
        """Pairs of a unit, 1 or I, and a real weight, whose products add up to this weight."""
        if self.is_real:
            return ((sp.S.One, self),)
        pairs = zip((sp.S.One, sp.I), real_and_imaginary(self.expression), strict=True)
        return tuple((unit, weight_on(part, self.domain, self.rounded)) for unit, part in pairs)

    @cached_property
    def last_degree(self) -> float:
        """The last k whose modes may be non-zero, or infinity."""
        if any(term.axial != 1 or term.rest != 1 for term in self.terms):
            return math.inf
        return max(degree(term.polynomial) for term in self.terms)

    def coefficient(self, k: Any, l: int = 1) -> sp.Expr:
        """w_(k,l)(r), the integral of w Y(k,l) over the directions, as a SymPy expression."""
        return self.mode(k, l).coefficient

    def mode(self, k: int, l: int = 1) -> BallMode:
        """The mode of degree k with l = 1 (zonal), 2m (cos(m phi)) or 2m + 1 (sin(m phi))."""
        k = whole_number("k, on a ball,", k, 0, MAX_DEGREE)
        key = k, whole_number(f"l, for k = {k},", l, 1, 2 * k + 1)
        return vars(self)["_modes"].setdefault(key, BallMode(self, *key))

    def modes(self, K: int) -> list[Any]:
        """The non-zero modes with k <= K."""
        return ModeList(self._nonzero_modes(whole_number("K", K, 0)))

    def _nonzero_modes(self, K: float, first: int = 0) -> Iterator[BallMode]:
        last = whole_number("K, on a ball,", int(min(K, self.last_degree)), 0, MAX_DEGREE)
        modes = (self.mode(k, l) for k in range(first, last + 1) for l in range(1, 2 * k + 2))
        return (mode for mode in modes if not mode.is_zero)

    def pseudo_definite(self, K: int | None = None) -> Verdict:
        """Whether each mode with k <= K keeps one sign; `K=None` asks it of every k."""
        K = None if K is None else whole_number("K", K, 0)
        verdict = together(part._verdict(K) for _, part in self.parts)  # type: ignore[attr-defined]
        return replace(verdict, K=K, positive=verdict.positive and self.is_real)

    def _verdict(self, K: int | None) -> Verdict:
        last = self.last_degree if K is None else K
        if math.isfinite(last):
            return self._verdict_up_to(last)
        if (common := self._by_common_sign()) is not None:
            return common
        found = self._verdict_up_to(DEGREES_SEARCHED)
        reason = f"no mode with k ≤ {DEGREES_SEARCHED} changes sign, but no proof covers the rest"
        return Verdict(None, False, reason=reason) if found.holds else found

    def _verdict_up_to(self, last: float) -> Verdict:
        verdict = together(map(_judged, self._nonzero_modes(last)))
        if self.mode(0).is_fitted:
            return replace(verdict, proved=False, reason="its modes are fitted to samples")
        return verdict

    def _by_common_sign(self) -> Verdict | None:
        """A proof for all k, if every mode is the radial factor times something of one sign.

        That holds if the other factors depend on the direction alone. It also holds for a Coulomb
        kernel, whose modes are multiples of min(r, d)^k / max(r, d)^(k + 1).
        """
        term, *others = self.terms
        charge = charge_of(term.profile)
        is_coulomb = charge and charge.power == -1 and not charge.factor.has(r)
        is_coulomb = is_coulomb and term.rest == 1 and degree(term.polynomial) == 0
        radial = term.radial if is_coulomb else term.radial_factor
        if others or radial is None:
            return None
        verdict = weight_on(r * radial, meridian_disc(self.domain)).pseudo_definite()
        if not verdict.holds:
            return None
        # The Legendre polynomials of a charge on the positive z axis all have a positive share.
        is_positive = (
            is_coulomb
            and term.axis.direction[:2] == (0, 0)
            and all(factor.is_positive for factor in (charge or ())[:2])
        )
        return replace(verdict, positive=bool(verdict.positive and is_positive))

    def norm(self, K: int | None = None) -> sp.Expr:
        """The sum over the modes with k <= K, or over all, of the integral of |w_(k,l)| r² dr."""
        last = self.last_degree if K is None else whole_number("K", K, 0)
        if math.isfinite(last):
            total = sp.Add(*(mode.mass for mode in self._nonzero_modes(last)))
            return total.evalf(13) if total.is_number and total.has(sp.Float) else total
        self.require_numbers()
        masses: list[float] = []
        is_smooth = all(
            range_if_analytic(t.axial * t.rest, self.domain) is not None for t in self.terms
        )
        for k in range(DEGREES_SUMMED + 1) if is_smooth else ():
            masses.append(sum(mode.float_mass() for mode in self._nonzero_modes(k, k)))
            beyond = k > 1 + max(degree(term.polynomial) for term in self.terms)
            if beyond and sum(masses[-2:]) < NEGLIGIBLE_SHARE * sum(masses):
                return sp.Float(sum(masses), 10)
        raise ConvergenceError(
            "the masses of the modes fall off too slowly to give the norm; ask for norm(K), the "
            "sum over k <= K"
        )

    def _blocks(self) -> list[Any]:
        return ball_glance(self)


def _judged(mode: BallMode) -> Verdict:
    verdict = mode.on_disc.weight.pseudo_definite(0)
    return replace(verdict, witness=verdict.witness and verdict.witness._replace(mode=mode))
