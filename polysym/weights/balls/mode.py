"""One mode of a weight on a ball.

Its measure is ½ ρ^((k+1)/2) w_(k,l)(√ρ) dρ. That is also the measure of the mode (0, 1) of a weight
on the meridian disc, namely the mean of w r^k Y(k,l) about the axis. So signs, Jacobi forms and
Gauss rules are those of that mode.
"""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from polysym.core.errors import InputError
from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as
from polysym.evaluate.symbols import phi, r, theta
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.geometry.revolution.polynomials import is_radial
from polysym.geometry.revolution.terms import AXIAL_TERMS, meridian_disc
from polysym.weights.algebra.jacobi_form import JacobiForm
from polysym.weights.balls.fitted import fitted_on_disc
from polysym.weights.balls.harmonics import normalisation, solid_harmonic
from polysym.weights.modes.mode import Mode
from polysym.weights.signs.pattern import Segment
from polysym.weights.weight import weight_on

_ROOT_OF_TURN = sp.sqrt(2 * sp.pi)
# The terms of a fit cancel, so they are shown with more digits than their sum has.
_DIGITS_OF_FIT, _DIGITS_OF_MASS = 30, 13


@pickled_as("BallMode")
@dataclass(frozen=True, repr=False)
class BallMode(Mode):
    """The mode (k, l) of a weight on a ball, for l = 1 ... 2k + 1."""

    @property
    def is_fitted(self) -> bool:
        """Whether a term has no axis, so that the mode is known only to float64."""
        return any(term.rest != 1 for term in self.weight.terms)

    def require_exact(self) -> None:
        """Refuse digits for a mode that is fitted."""
        if self.is_fitted:
            raise InputError(f"with digits, the modes of a weight on a ball need {AXIAL_TERMS}")

    @cached_property
    def _formula(self) -> sp.Expr:
        """The weight on the meridian disc."""
        if self.is_fitted:
            self.weight.require_numbers()
        parts = (
            term.on_disc(solid_harmonic(self.k, self.l), closed=True)
            if term.rest == 1
            else fitted_on_disc(term, self.weight.domain, self.k, self.l)
            for term in self.weight.terms
        )
        return _ROOT_OF_TURN * normalisation(self.k, self.l) * sp.Add(*parts)

    @cached_property
    def on_disc(self) -> Mode:
        """The mode of a weight on the meridian disc that has the same measure."""
        disc = meridian_disc(self.weight.domain)
        return weight_on(self._formula, disc, self.weight.rounded).mode(0, 1)

    @cached_property
    def coefficient(self) -> sp.Expr:
        """w_(k,l)(r). Without a closed form, it is an integral, or a fit with decimals."""
        is_plain = is_radial(self._formula)
        scaled = _ROOT_OF_TURN * self._formula if is_plain else self.on_disc.coefficient
        if self.is_fitted:
            scaled = sp.nfloat(scaled, _DIGITS_OF_FIT, exponent=False)
        return _divided(scaled.replace(sp.Integral, _over_theta), r ** (self.k + 1))

    @property
    def is_zero(self) -> bool:
        """Whether the coefficient vanishes at every radius."""
        return self._formula == 0 or self.on_disc.is_zero

    @property
    def is_closed(self) -> bool:
        """Whether the coefficient has a formula; if not, it is computed numerically."""
        return not (self.is_fitted or self.coefficient.has(sp.Integral))

    @property
    def is_complex(self) -> bool:
        """Whether the coefficient has an imaginary part."""
        return self.on_disc.is_complex

    @cached_property
    def jacobi_sum(self) -> tuple[JacobiForm, ...] | None:
        """The Jacobi measures whose sum is the mode's measure, or None if there are none."""
        return None if self.is_fitted else self.on_disc.jacobi_sum

    @cached_property
    def signs(self) -> Any:
        """The analysis behind `sign` and `segments`, for a mode with real values."""
        return self.on_disc.signs

    @property
    def proved(self) -> bool:
        """Whether it is proved that the mode keeps one sign, or that it does not."""
        return not self.is_fitted and self.on_disc.proved

    @property
    def segments(self) -> tuple[Segment, ...]:
        """(piece, low, high, sign) for the intervals on which the mode has one sign, in order."""
        return self.on_disc.segments

    @cached_property
    def mass(self) -> sp.Expr:
        """The integral of |w_(k,l)| r² dr."""
        if self.is_zero:
            return sp.S.Zero
        formula = _divided(self._formula, r**self.k)
        mass = weight_on(formula, meridian_disc(self.weight.domain)).norm(0)
        return mass.evalf(_DIGITS_OF_MASS) if self.is_fitted else mass

    def float_mass(self) -> float:
        """The same in float64, without a search for its closed form."""
        if not is_radial(self._formula):
            return float(self.mass)
        size, disc = sp.Abs(self._formula / r**self.k, evaluate=False), self.on_disc.weight.domain
        found = integrate_formula([size / _ROOT_OF_TURN], disc, Goal(rtol=1e-12))
        return float(found.value[0] if found.is_met[0] else self.mass)


def _over_theta(integrand: sp.Expr, turn: Any) -> sp.Expr:
    """An integral round the meridian disc as one over its upper half, where it has no kink."""
    upper = integrand.xreplace({sp.Abs(sp.sin(phi)): sp.sin(phi), sp.Abs(phi - sp.pi): sp.pi - phi})
    return 2 * sp.Integral(upper.xreplace({phi: theta}), (theta, 0, sp.pi))


def _divided(formula: sp.Expr, power: sp.Expr) -> sp.Expr:
    """A quotient in which the power of r cancels, within cases too."""
    cases, factor = sp.sift(sp.Mul.make_args(formula), lambda f: f.is_Piecewise, binary=True)
    if len(cases) == 1:
        scale = sp.Mul(*factor)
        return sp.Piecewise(
            *((_divided(scale * value, power), test) for value, test in cases[0].args)
        )
    return (formula if formula.has(sp.Integral, sp.Float) else sp.factor_terms(formula)) / power
