"""A formula on a ball as terms with an axis each, and their integrals as formulas on a disc."""

from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy as sp

from polysym.evaluate.singularities import nodes, singular_arguments, switch_arguments
from polysym.evaluate.symbols import phi, r, theta, x, y, z
from polysym.geometry.domain import Domain
from polysym.geometry.revolution.axes import Z_AXIS, Axis, axis_of, on_meridian
from polysym.geometry.revolution.coulomb import charge_of, mean_of_kernel
from polysym.geometry.revolution.means import mean_of_step, mean_of_wave
from polysym.geometry.revolution.polynomials import (
    ONE,
    Polynomial,
    as_formula,
    degree,
    is_radial,
    mean_on_sphere,
    polynomial_of,
    times,
)
from polysym.inputs.text import shortcuts

AXIAL_TERMS = (
    "terms that are each a polynomial times something with an axis of symmetry through the centre"
)
_MOST_TERMS = 64
_HIGHEST_HARMONIC = 40
_ONE = sp.S.One
_REVOLVED = sp.pi * sp.Abs(y)  # a point of the disc and its mirror image share one circle
_FROM_AXIS = sp.sqrt(x**2 + y**2)


@dataclass(frozen=True, eq=False)
class Term:
    """The product of `radial`, `axial`, `polynomial` and `rest`, in offsets from the centre.

    `axial` is symmetric about `axis`, and `profile` is the same on the meridian disc. `rest` is
    whatever is neither; it is 1 if the term can be taken to the disc.
    """

    radial: sp.Expr
    axial: sp.Expr
    profile: sp.Expr
    axis: Axis
    polynomial: Polynomial
    rest: sp.Expr

    @property
    def formula(self) -> sp.Expr:
        """The whole term."""
        return self.radial * self.axial * as_formula(self.polynomial) * self.rest

    @property
    def radial_factor(self) -> sp.Expr | None:
        """g, if the term is seen to be g(r) times a power of r and a function of the direction."""
        others = self.axial * as_formula(self.polynomial) * self.rest
        return None if _homogeneity(others) is None else self.radial

    def on_disc(self, factor: Polynomial = ONE, closed: bool = False) -> sp.Expr:
        """A formula whose integral over each ring is that of the term times `factor` over the
        shell of the same radii. It leaves out `rest`.

        With `closed`, steps and waves become functions of r too. That suits closed forms and
        proofs, but in float64 a thin cap would lose digits.
        """
        polynomial = times(self.polynomial, factor)
        if self.axial == 1:
            return self._over_spheres(mean_on_sphere(polynomial))
        mean = self.axis.mean(polynomial)
        if (charge := charge_of(self.profile)) is not None:
            return self._over_spheres(mean_of_kernel(charge, mean))
        for find in (mean_of_step, mean_of_wave) if closed else ():
            if (found := find(self.profile, mean)) is not None:
                return self._over_spheres(found)
        return shortcuts.built(sp.Mul, _REVOLVED, self.radial, self.profile, as_formula(mean))

    def _over_spheres(self, mean: sp.Expr) -> sp.Expr:
        """The area of a sphere is 2r times the length of its great circle."""
        return shortcuts.built(sp.Mul, 2 * r, self.radial, mean)


def meridian_disc(domain: Domain) -> Domain:
    """The disc or annulus about the origin with the radii of a ball or shell."""
    return Domain(domain.radius, inner_radius=domain.inner_radius, rounded=domain.rounded)


def levels_of(formula: sp.Expr) -> list[sp.Expr]:
    """The formulas at whose zeros a formula may fail to be analytic."""
    finders = (switch_arguments, singular_arguments)
    return [level for node in nodes(formula) for find in finders for level in find(node)]


@lru_cache(maxsize=256)
def terms_of(formula: sp.Expr, center: tuple[sp.Expr, ...]) -> tuple[Term, ...]:
    """Terms whose sum is a formula on the ball about `center`."""
    local = _in_offsets(formula, dict(zip((x, y, z), center, strict=True)))
    pending = [local]
    terms: list[Term] = []
    while pending:
        product = pending.pop()
        term = _term(product)
        parts = _distributed(product, term)
        if parts and len(terms) + len(pending) + len(parts) <= _MOST_TERMS:
            pending += parts
        else:
            terms.append(term)
    return tuple(reversed(terms))


def _in_offsets(node: sp.Basic, center: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """A formula in offsets from the centre, with harmonics of the angles written in x, y and z,
    and with r² for x² + y² + z².
    """
    if is_radial(node) or not node.args:
        return node + center[node] if node in center else node
    if (harmonic := _harmonic(node)) is not None:
        return harmonic
    parts = [_in_offsets(part, center) for part in node.args]
    node = node if tuple(parts) == node.args else shortcuts.rebuilt(node, parts)
    if node.is_Add and node.has(x) and node.has(y) and node.has(z):
        polynomial = polynomial_of(node)
        if polynomial is not None and len(polynomial) <= 4 and degree(polynomial) == 2:
            radial = on_meridian(node, Z_AXIS)
            return radial if radial is not None and is_radial(radial) else node
    return node


def _harmonic(node: sp.Basic) -> sp.Expr | None:
    """The cosine, the sine or exp(i ...) of a whole multiple of an angle, without the angle."""
    if not isinstance(node, sp.cos | sp.sin | sp.exp):
        return None
    order, angle = (
        node.args[0] / sp.I if isinstance(node, sp.exp) else node.args[0]
    ).as_coeff_Mul()
    if angle not in (theta, phi) or not order.is_Integer or abs(order) > _HIGHEST_HARMONIC:
        return None
    along, across, length = (z, _FROM_AXIS, r) if angle == theta else (x, y, _FROM_AXIS)
    n = abs(int(order))
    powers = [
        sp.binomial(n, j) * (-1) ** (j // 2) * along ** (n - j) * across**j for j in range(n + 1)
    ]
    cosine, sine = sp.Add(*powers[::2]), sp.sign(order) * sp.Add(*powers[1::2])
    return {sp.cos: cosine, sp.sin: sine, sp.exp: cosine + sp.I * sine}[node.func] / length**n


def _term(product: sp.Expr) -> Term:
    radial, polynomials, others = [], [], []
    for factor in sp.Mul.make_args(product):
        if is_radial(factor):
            radial.append(factor)
        elif (polynomial := polynomial_of(factor)) is not None:
            polynomials.append(polynomial)
        else:
            others.append(factor)
    # A kink or a singularity has the first claim to the axis.
    by_claim = sorted(others, key=lambda factor: all(map(is_radial, levels_of(factor))))
    axis = next(filter(None, map(axis_of, by_claim)), Z_AXIS)
    profiles = {factor: on_meridian(factor, axis) for factor in others}
    axial = [factor for factor in others if profiles[factor] is not None]
    return Term(
        shortcuts.built(sp.Mul, *radial),
        shortcuts.built(sp.Mul, *axial),
        shortcuts.built(sp.Mul, *(profiles[factor] for factor in axial)),
        axis,
        reduce(times, polynomials, ONE),
        sp.Mul(*(factor for factor in others if factor not in axial)),
    )


def _distributed(product: sp.Expr, term: Term) -> list[sp.Expr]:
    """The product multiplied out over one of its sums, if the parts may be simpler terms."""
    factors = sp.Mul.make_args(product)
    for factor in factors:
        base, power = factor.as_base_exp()
        if (
            not (base.is_Add and power.is_Integer and power.p > 0)
            or polynomial_of(base) is not None
        ):
            continue
        is_kernel = (charge_of(_term(part).profile) is not None for part in base.args)
        if term.rest != 1 or (factor is base and any(is_kernel)):
            others = [other for other in factors if other is not factor]
            return [sp.Mul(part, base ** (power - 1), *others) for part in base.args]
    return []


def _homogeneity(node: sp.Basic) -> sp.Expr | None:
    """n, if a formula is seen to grow as the n-th power of the distance along every ray."""
    if not node.has(x, y, z, r):
        return sp.S.Zero
    if node.is_Symbol:
        return _ONE
    orders = [_homogeneity(part) for part in node.args if part != 0]
    if any(order is None for order in orders):
        return None
    if node.is_Mul:
        return sp.Add(*orders)
    if node.is_Pow and not node.exp.has(x, y, z, r):
        return orders[0] * node.exp
    if isinstance(node, sp.Heaviside | sp.sign) or (node.is_Relational and len(set(orders)) == 1):
        return sp.S.Zero
    keeps_order = node.is_Add or isinstance(node, sp.Abs | sp.Max | sp.Min)
    return orders[0] if len(set(orders)) == 1 and (keeps_order or orders[0] == 0) else None
