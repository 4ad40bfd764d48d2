"""Whether a term is integrable, where its mean about the axis could hide that it is not."""

import sympy as sp

from polysym.core.errors import InputError, WeightError
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.evaluate.symbols import COORDINATES, r, y
from polysym.geometry.domain import Domain
from polysym.geometry.quadrature.integral import Goal, integrate_formula
from polysym.geometry.revolution.coulomb import charge_of
from polysym.geometry.revolution.polynomials import as_formula, degree, mean_on_sphere, times
from polysym.geometry.revolution.terms import Term, meridian_disc
from polysym.numerics.graded.refinement import Failure

ON_MERIDIAN = "a ball is taken as a revolved disc, with x along the axis and y across it"


def in_terms_of_ball(error: InputError) -> InputError:
    """An error about the meridian disc, with a note on what its coordinates mean."""
    return type(error)(f"{error} ({ON_MERIDIAN})")


def require_integrable(term: Term, domain: Domain, name: str) -> None:
    """Refuse x/r^4 and the like, whose means are zero. The disc's own checks see all else."""
    is_radial = term.axial == 1
    is_whole = degree(term.polynomial) == 0 or (
        not is_radial and term.axis.leaves_alone(term.polynomial)
    )
    if is_whole or term.rest != 1 or (_is_tame(term) and term.on_disc() != 0):
        return
    conjugate = {powers: c.xreplace({sp.I: -sp.I}) for powers, c in term.polynomial.items()}
    square = times(term.polynomial, conjugate)
    if is_radial:
        factors = [r * term.radial, sp.sqrt(mean_on_sphere(square))]
    else:
        factors = [
            sp.Abs(y) * term.radial,
            term.profile,
            sp.sqrt(as_formula(term.axis.mean(square))),
        ]
    if not sp.Tuple(*factors, *domain.lengths[:2]).free_symbols <= set(COORDINATES):
        return
    (failure,) = integrate_formula(factors, meridian_disc(domain), Goal(mass_tol=1e-6)).failure
    if failure in (Failure.DIVERGENT, Failure.NOT_FINITE):
        fault = "integrable" if failure == Failure.DIVERGENT else "real and finite"
        raise WeightError(f"{name} is not {fault} on {domain}, because of {term.formula!s:.80}")


def _is_tame(term: Term) -> bool:
    """Whether the form of a term shows that its singularities are integrable."""
    profile = sp.S.One if charge_of(term.profile) else term.profile
    parts = (term.radial, profile, *term.polynomial.values())
    singular = [node for part in parts for node in nodes(part) if singular_arguments(node)]
    strength = sp.S.Zero
    for node in singular:
        if node.is_Pow and node.exp.is_Rational:
            strength += max(-node.exp, 0) / (3 if node.base == r else 1)
        elif not isinstance(node, sp.log):
            return False
    factors = {factor for part in parts for factor in sp.Mul.make_args(part)}
    return bool(strength < 1) and factors.issuperset(singular)
