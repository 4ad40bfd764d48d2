"""A weight function on a disc or an annulus."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp

from polysym.core.arguments import whole_number
from polysym.core.display import typed_text
from polysym.core.errors import InputError, InputTypeError, WeightError
from polysym.core.keywords import with_keyword_hints
from polysym.core.lazy import cached_property
from polysym.core.pickling import pickled_as, reduced
from polysym.core.time_limit import within
from polysym.evaluate.complex_parts import real_and_imaginary
from polysym.evaluate.symbols import COORDINATES
from polysym.geometry.domain import Domain, read_dim, read_domain, require_disc, unit_domain
from polysym.geometry.near_misses import warn_of_near_misses
from polysym.geometry.polar.conversion import to_polar
from polysym.geometry.validity import require_valid
from polysym.inputs.data.product import Factor, Product, read_product
from polysym.inputs.misreadings import warn_of_angle, warn_of_lookalikes
from polysym.inputs.parameters import (
    matched,
    require_assumptions,
    single,
    with_values,
)
from polysym.inputs.reading import read_number
from polysym.weights.base import WeightBase
from polysym.weights.description import glance
from polysym.weights.formula_analysis import FormulaAnalysis, analysis_of, checked_order
from polysym.weights.fourier.expansion import Expansion, expansion_of
from polysym.weights.modes.mode import Mode
from polysym.weights.modes.verdict import Verdict
from polysym.weights.norms.norm import last_used_order
from polysym.weights.sampled.analysis import SampledAnalysis

_POLAR_SECONDS = 30.0
# The class of the weights in each dimension but 2; `balls.weight` enters its own.
_CLASSES: dict[int, type["Weight"]] = {}


class Weight(WeightBase):
    """A weight function w, and the domain on which it lives.

    Parameters
    ----------
    w : str, SymPy expression, number, callable, Profile or Image
        x and y are absolute; r and phi are measured from the centre, with phi in [0, 2π). Other
        symbols are real parameters, which stay symbolic until `subs` gives them values. A weight
        times any of these is a weight, as in ``Weight(g) * "1/sqrt(1 - r^2)"``.
    radius, inner_radius : number, str or SymPy expression
    center : pair of those, or a triple on a ball
    dim : {2, 3}
        With 3 the domain is a ball or a shell, z is a coordinate, theta is the angle from the z
        axis, and the modes are in real spherical harmonics, with l = 1 ... 2k + 1.

    Raises
    ------
    WeightError
        If w is not integrable, or leaves the reals without an imaginary unit in its formula.

    Examples
    --------
    >>> import polysym as ps
    >>> ps.Weight("|y|").coefficient(2, 1)
    -4*r/(3*sqrt(pi))
    """

    __array_ufunc__ = None  # so that a NumPy number times a weight comes to `__rmul__`

    def __init_subclass__(cls, dim: int | None = None) -> None:
        if dim is not None:
            _CLASSES[dim] = cls

    def __new__(cls, w: Any = 1, *others: Any, dim: int | None = None, **options: Any) -> "Weight":
        return object.__new__(_CLASSES.get(shared_domain(w, dim=dim).dim, cls))

    @with_keyword_hints
    def __init__(
        self,
        w: Any = 1,
        *,
        radius: Any = 1,
        center: Any = None,
        inner_radius: Any = 0,
        dim: int | None = None,
    ) -> None:
        own = shared_domain(w, dim=dim)
        product, given = _read(w, own.dim), read_domain(radius, center, inner_radius, own.dim)
        self._fill(product, own if given == unit_domain(own.dim) else given)
        vars(self).update(typed=typed_text(w))

    __new__.__wrapped__ = __init__  # type: ignore[attr-defined]  # for `inspect.signature`

    def _fill(self, product: Product, domain: Domain) -> None:
        rounded = tuple(dict.fromkeys((*product.rounded, *domain.rounded)))
        warn_of_near_misses(product.formula, domain, rounded)
        if product.formula.free_symbols <= set(COORDINATES) and not domain.free_symbols:
            _require_valid(product.formula, domain)
        vars(self).update(product=replace(product, rounded=rounded), domain=domain, rounded=rounded)
        vars(self).update(expression=product.expression)

    @cached_property
    def polar(self) -> sp.Expr:
        """The formula in r and phi."""
        self.require_formula("this")
        polar = within(_POLAR_SECONDS, lambda: to_polar(self.expression, self.center), None)
        if polar is None:
            raise WeightError(
                f"SymPy did not write the weight in polar coordinates in {_POLAR_SECONDS:.0f} "
                "seconds; split it into simpler weights"
            )
        return polar

    @cached_property
    def sampled(self) -> SampledAnalysis:
        """The numerical analysis, which is all there is for a callable or data."""
        formula = self.product.formula
        return SampledAnalysis(self, lambda: last_used_order(weight_on(formula, self.domain), None))

    @property
    def _analysis(self) -> FormulaAnalysis | SampledAnalysis:
        return analysis_of(self) if self.is_formula else self.sampled

    def __mul__(self, other: Any) -> "Weight":
        domain = shared_domain(self, other)
        return _weight_of(self.product.times(_read(other, domain.dim), domain.dim), domain)

    __rmul__ = __mul__

    def subs(self, *values: Any, **named: Any) -> "Weight":
        """The weight with values for parameters: `subs(a=2)`, `subs(a, 2)` or `subs({a: 2})`."""
        pairs = dict([values] if len(values) == 2 else _pairs(values)) | named  # type: ignore[list-item]
        given = {
            symbol: read_number(single(value), f"value of {symbol}", self.domain.dim)
            for symbol, value in matched(pairs, self.parameters, self.domain.dim).items()
        }
        swap = {symbol: value.expression for symbol, value in given.items()}
        for symbol, value in swap.items():
            require_assumptions(symbol, value)
        rounded = (*self.rounded, *(text for value in given.values() for text in value.rounded))
        formula = with_values(self.product.formula, swap, "weight", self.domain.dim)
        product = Product(formula, self.product.factors, rounded)
        return _weight_of(product, self.domain.with_values(swap))

    @property
    def is_real(self) -> bool:
        """Whether the formula is free of the imaginary unit, or else the samples are real."""
        if not self.is_formula:
            return self.sampled.is_real
        return not (self.expression.has(sp.I) and self.polar.has(sp.I))

    @cached_property
    def parts(self) -> tuple[tuple[sp.Expr, "Weight"], ...]:
        """Pairs of a unit, 1 or I, and a real weight, whose products add up to this weight."""
        self.require_formula("this")
        if self.is_real:
            return ((sp.S.One, self),)
        pairs = zip((sp.S.One, sp.I), real_and_imaginary(self.expression), strict=True)
        return tuple((unit, weight_on(part, self.domain, self.rounded)) for unit, part in pairs)

    @cached_property
    def expansion(self) -> Expansion:
        """The Fourier expansion of a real weight, derived on first use."""
        if not self.is_real:
            raise InputError("the weight is complex; ask this of each real weight in its .parts")
        return expansion_of(self.polar, self.domain)

    def coefficient(self, k: Any, l: int = 1) -> sp.Expr:
        """w_(k,l)(r), a SymPy expression in `r`.

        k is a whole number, or an expression such as 2*k whose symbols stand for whole numbers.
        Where there is no closed form, the result is an unevaluated integral.
        """
        return self._analysis.coefficient(k, l)

    def mode(self, k: int, l: int = 1) -> Mode:
        """The mode (k, l): l = 1 goes with cos(k phi), and l = 2 with sin(k phi)."""
        return self._analysis.mode(k, l)

    def modes(self, K: int) -> list[Mode]:
        """The non-zero modes with k <= K."""
        return self._analysis.modes(whole_number("K", K, 0))

    def pseudo_definite(self, K: int | None = None) -> Verdict:
        """Whether each mode with k <= K keeps one sign; `K=None` asks it of every k.

        Examples
        --------
        >>> ps.Weight("|y|").pseudo_definite()
        Pseudo-definite for every k (proved).
        >>> ps.Weight("r - 9999/10000").pseudo_definite().holds
        False
        """
        return self._analysis.verdict(checked_order(K))

    def norm(self, K: int | None = None) -> sp.Expr:
        """The sum over the modes with k <= K, or over all, of the integral of |w_(k,l)| r dr.

        Returns
        -------
        SymPy expression
            A closed form where one is found, `oo` if the sum diverges, and otherwise a `Float`
            with as many digits as are right, by an estimate of its error. An `oo` that rests on
            samples alone comes with a RuntimeWarning.

        Examples
        --------
        >>> ps.Weight("|y|").norm()
        2/(3*sqrt(pi)) + 2*sqrt(2)/(3*sqrt(pi))
        >>> ps.Weight("Heaviside(x)").norm()
        oo
        """
        self.require_formula("the norm")
        return analysis_of(self).norm(checked_order(K))

    def __reduce__(self) -> tuple[Any, ...]:
        state = {name: getattr(self, name) for name in ("domain", "rounded", "typed")}
        formula, factors = self.product.formula, self.product.factors
        return reduced("Weight", expression=formula, factors=factors, **state)

    def _blocks(self) -> list[Any]:
        if not self.is_formula:
            return [
                f"Weight: {self.product} on {self.domain}",
                "Its modes are computed numerically: ask for .modes(K).",
            ]
        return glance(self)


def _pairs(values: tuple[Any, ...]) -> Any:
    if len(values) > 1 or (values and not isinstance(values[0], Mapping | list | tuple)):
        raise InputTypeError("give values as subs(a=2), subs(a, 2) or subs({a: 2})")
    return values[0] if values else ()


@pickled_as("Weight")
def _unpickled(
    expression: sp.Expr,
    domain: Domain,
    rounded: tuple[str, ...],
    typed: str | None,
    factors: tuple[Factor, ...] = (),
) -> Weight:
    weight = object.__new__(_CLASSES.get(domain.dim, Weight))
    vars(weight).update(
        vars(_weight_of(Product(expression, factors, rounded), domain)), typed=typed
    )
    return weight


_require_valid = lru_cache(maxsize=512)(require_valid)


@pickled_as("weight_on")
@lru_cache(maxsize=512)
def weight_on(expression: sp.Expr, domain: Domain, rounded: tuple[str, ...] = ()) -> Weight:
    """The weight of an expression and a domain that have been read already."""
    weight = object.__new__(_CLASSES.get(domain.dim, Weight))
    weight._fill(Product(expression, (), rounded), domain)
    return weight


def _weight_of(product: Product, domain: Domain) -> Weight:
    """A callable may change its values from one use to the next, so only formulas are cached."""
    if not product.factors:
        return weight_on(product.formula, domain, product.rounded)
    weight = object.__new__(_CLASSES.get(domain.dim, Weight))
    weight._fill(product, domain)
    return weight


def _read(w: Any, dim: int = 2) -> Product:
    product = read_product(w, dim=dim)
    if not isinstance(w, Weight):
        warn_of_lookalikes([product.formula], dim)
        warn_of_angle([product.formula])
    return product


def shared_domain(*sources: Any, dim: int | None = None) -> Domain:
    """The domain of those that are weights. One that is on the unit disc gives way to the other."""
    domains = [each.domain for each in sources if isinstance(each, Weight)]
    unit = unit_domain(read_dim(dim, domains[0].dim if domains else 2))
    if other := next((domain for domain in domains if domain.dim != unit.dim), None):
        raise InputError(f"a weight on {other} cannot be used with dim={unit.dim}")
    own = [domain for domain in domains if domain != unit]
    if len(set(own)) > 1:
        raise InputError(f"one weight is on {own[0]}, and the other on {own[1]}; give one domain")
    return next(iter(own), unit)


def as_weight(w: Any, user: str | None = "this") -> Weight:
    """A Weight as it is, and anything else as a weight on the unit disc; None stands for 1.

    A weight on a ball is refused in the name of `user`. A caller that takes balls passes None.
    """
    if not isinstance(w, Weight):
        return _weight_of(_read(1 if w is None else w), Domain())
    if user is not None:
        require_disc(w.domain, user)
    return w
