"""One reading of the arguments of `integrate`, `exact` and `enclose`.

Reading only parses and checks. The formulas keep their parameters, and no Weight is made, until an
engine asks for that.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.errors import FormulaError, InputError, InputTypeError
from polysym.core.lazy import cached_property
from polysym.core.precision import Array
from polysym.evaluate.floats import approximately
from polysym.geometry.domain import Domain
from polysym.inputs.angles import is_plainly_periodic, on_one_turn
from polysym.inputs.data.product import CallableFactor, Factor, Product, read_product
from polysym.inputs.integrand import Integrand, entries_of
from polysym.inputs.misreadings import advice_on_lookalikes, warn_of_angle
from polysym.inputs.parameters import (
    is_array,
    matched,
    parameters_in,
    require_all,
    require_assumptions,
    single,
    with_values,
)
from polysym.inputs.precise_calls import inexact_constants
from polysym.inputs.reading import read_formula, read_number
from polysym.inputs.signatures import applied_if_lambda, with_arguments
from polysym.integrals.swept_values import Swept, read_lengths, read_swept
from polysym.weights.weight import Weight, shared_domain, weight_on


@dataclass(frozen=True, eq=False)
class Problem:
    """The integral of f w over a domain.

    Attributes
    ----------
    formulas, shape : the entries of f in order, and their shape. Both are () for a callable.
    function, args : a callable f and its further arguments; None and () for formulas.
    w : the weight's formula, without its `factors`.
    domain : its lengths may hold parameters, as the formulas may.
    values : the exact values of the parameters that have one value.
    swept : the values of those that have an array.
    rounded_in_f, rounded_in_w : the decimals that look rounded; w's include the other numbers'.
    factors : the callables and data that multiply f or w, apart from `function`.
    given_weight : the Weight that the caller gave, if any.
    """

    formulas: tuple[sp.Expr, ...]
    shape: tuple[int, ...]
    function: Callable[..., Any] | None
    args: tuple[Any, ...]
    w: sp.Expr
    domain: Domain
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    swept: Mapping[sp.Symbol, Swept] = field(default_factory=dict)
    rounded_in_f: tuple[str, ...] = ()
    rounded_in_w: tuple[str, ...] = ()
    factors: tuple[Factor, ...] = ()
    given_weight: Weight | None = None

    @property
    def rounded(self) -> tuple[str, ...]:
        """The decimals in the whole call that look rounded."""
        own = () if self.function is None else inexact_constants(self.function, self.args)
        others = (inexact_constants(each.function) for each in Product(1, self.factors).callables)
        return (*own, *chain.from_iterable(others), *self.rounded_in_f, *self.rounded_in_w)

    @property
    def has_data(self) -> bool:
        """Whether f or w holds a Profile or an Image."""
        return any(factor.degree is not None for factor in self.factors)

    def all_factors(self) -> tuple[Factor, ...]:
        """The `factors`, after a callable f if there is one."""
        if self.function is None:
            return self.factors
        return CallableFactor(with_arguments(self.function, self.args), True), *self.factors

    @cached_property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols in f, w and the domain, with or without values, in order of name."""
        return parameters_in(*self.formulas, self.w, self.domain)

    @property
    def sweep_shape(self) -> tuple[int, ...]:
        """The shape to which the arrays broadcast; () if there is none."""
        return next((each.floats.shape for each in self.swept.values()), ())

    def floats(self) -> dict[sp.Symbol, Array]:
        """Every parameter that has a value, in float64 and in the shape of the sweep."""
        fixed = {s: np.full(self.sweep_shape, approximately(v)) for s, v in self.values.items()}
        return fixed | {symbol: each.floats for symbol, each in self.swept.items()}

    def float_lengths(self) -> tuple[Array, ...]:
        """The radius, the inner radius and the centre's coordinates, in the shape of the sweep."""
        values = self.floats()
        return tuple(np.broadcast_to(a, self.sweep_shape) for a in self.domain.floats(values))

    def at(self, index: tuple[int, ...]) -> "Problem":
        """One element of a sweep."""
        read = {s: read_number(single(each.given[index]), str(s)) for s, each in self.swept.items()}
        values = {**self.values, **{symbol: each.expression for symbol, each in read.items()}}
        rounded = (*self.rounded_in_w, *(text for each in read.values() for text in each.rounded))
        return replace(self, values=values, swept={}, rounded_in_w=rounded)

    def substituted(self) -> "Problem":
        """The same problem, with the single values written into the formulas and the domain."""
        if not self.values:
            return self
        return replace(
            self,
            formulas=tuple(
                with_values(f, self.values, "integrand", self.domain.dim) for f in self.formulas
            ),
            w=with_values(self.w, self.values, "weight", self.domain.dim),
            domain=self.domain.with_values(self.values),
            values={},
        )

    def integrand(self) -> Integrand:
        """f, ready to be sampled. Its parameters must have single values."""
        if self.function is not None:
            return Integrand(with_arguments(self.function, self.args), dim=self.domain.dim)
        formulas = [
            with_values(f, self.values, "integrand", self.domain.dim) for f in self.formulas
        ]
        return Integrand(np.array(formulas, object).reshape(self.shape), dim=self.domain.dim)

    def weight(self) -> Weight:
        """w on the domain, with the single values. This checks that w is integrable: it is slow."""
        if self.factors:
            raise InputTypeError(f"this needs formulas, and {self.factors[0]} has only values")
        w = with_values(self.w, self.values, "weight", self.domain.dim)
        domain, given = self.domain.with_values(self.values), self.given_weight
        if given is not None and (given.expression, given.domain) == (w, domain):
            return given
        return weight_on(w, domain, self.rounded_in_w)

    def require_values(self) -> None:
        """Raise an InputError that shows how to give the values that are missing."""
        missing = [s for s in self.parameters if s not in self.values and s not in self.swept]
        if not missing:
            return
        names = list(dict.fromkeys(map(str, missing)))
        example = ", ".join(f'"{name}": ...' for name in names)
        is_in_f = any(f.has(*missing) for f in self.formulas)
        raise (FormulaError if is_in_f else InputError)(
            f"the {'integrand' if is_in_f else 'weight'} has no value for the parameter"
            f"{'s' * (len(names) > 1)} {', '.join(names)}; add params={{{example}}}"
            + advice_on_lookalikes(names, (*self.formulas, self.w), self.domain.dim)
        )

    def require_single(self, caller: str) -> None:
        """Refuse a sweep."""
        if self.swept:
            name = str(next(iter(self.swept))).strip()
            raise InputTypeError(
                f"{caller} takes one value for {name}, not an array; call it for each, or use "
                "integrate"
            )


def read_problem(
    f: Any,
    w: Any = 1,
    *,
    radius: Any = None,
    center: Any = None,
    inner_radius: Any = None,
    params: Mapping[Any, Any] | None = None,
    args: Any = (),
    dim: int | None = None,
    declared: Iterable[Any] = (),
) -> Problem:
    """Read and check a call. A length that is None is that of the Weight, or of the unit disc.

    Without `params`, `declared` may name the parameters that are to get values later.
    """
    default = shared_domain(f, w, dim=dim)
    reading: dict[str, Any] = {
        "dim": default.dim,
        "declared": params if isinstance(params, Mapping) else declared,
    }
    f, args = applied_if_lambda(f, default.dim), args if isinstance(args, tuple) else (args,)
    is_product = isinstance(f, Weight | Product | Factor)
    function = f if callable(f) and not (is_product or isinstance(f, sp.Basic)) else None
    if args and function is None:
        raise InputError('args is for a callable; for a formula, write params={"a": ...}')
    entries, shape = entries_of(f) if function is None else ([], ())
    read = read_product if is_product else _read_entry
    formulas = [read(entry, "integrand", **reading) for entry in entries]
    weight = read_product(1 if w is None else w, **reading)
    domain, arrays = read_lengths(default, radius, center, inner_radius)
    problem = Problem(
        tuple(each.formula for each in formulas),
        shape,
        function,
        args,
        weight.formula,
        domain,
        rounded_in_f=tuple(text for formula in formulas for text in formula.rounded),
        rounded_in_w=(*weight.rounded, *domain.rounded),
        factors=tuple(factor for each in (*formulas, weight) for factor in each.factors),
        given_weight=w if isinstance(w, Weight) else None,
    )
    if problem.factors and domain.dim == 3:
        raise InputTypeError(
            f"{problem.factors[0]} is only for discs; on a ball, give a formula or a callable as f"
        )
    if params is not None or arrays:
        problem = _with_parameters(problem, {} if params is None else params, arrays)
    return _on_one_turn(problem)


def _read_entry(entry: Any, role: str, **reading: Any) -> Product:
    if isinstance(entry, Weight | Product | Factor):
        raise InputTypeError(
            "a list in f holds formulas only; give what they share as w, as in "
            'integrate(["1", "x"], image)'
        )
    formula = read_formula(entry, role, **reading)
    return Product(formula.expression, (), formula.rounded)


def _on_one_turn(problem: Problem) -> Problem:
    """The problem with the same range of the angle in f and w."""
    if all(map(is_plainly_periodic, (*problem.formulas, problem.w))):
        return problem
    problem = problem.substituted()
    if problem.given_weight is None or not all(map(is_plainly_periodic, problem.formulas)):
        warn_of_angle((*problem.formulas, problem.w))
    swept = {symbol: each.floats for symbol, each in problem.swept.items()}
    *formulas, w = on_one_turn((*problem.formulas, problem.w), swept)
    return replace(problem, formulas=tuple(formulas), w=w)


def _with_parameters(problem: Problem, params: Any, arrays: dict[sp.Symbol, Any]) -> Problem:
    if not isinstance(params, Mapping):
        raise InputTypeError(f'params must be a dict such as {{"a": 2}}, not {params!r:.60}')
    named = [symbol for symbol in problem.parameters if symbol not in arrays]
    if params and not named and problem.function is not None:
        raise InputError("params is for formulas; for a callable f(x, y, a), write args=(a,)")
    given = matched(params, named, problem.domain.dim)
    arrays = arrays | {symbol: value for symbol, value in given.items() if is_array(value)}
    read = {s: read_number(single(v), f"value of {s}") for s, v in given.items() if s not in arrays}
    values = {symbol: value.expression for symbol, value in read.items()}
    if tied := {str(s) for v in values.values() for s in v.free_symbols} & set(map(str, given)):
        raise InputError(f"a value in params cannot depend on {min(tied)}, which has one itself")
    rounded = (*problem.rounded_in_w, *(text for value in read.values() for text in value.rounded))
    problem = replace(problem, values=values, swept=read_swept(arrays), rounded_in_w=rounded)
    for symbol in given:
        require_assumptions(
            symbol, values[symbol] if symbol in values else problem.floats()[symbol]
        )
    if any(value.free_symbols for value in values.values()):
        problem = problem.substituted()
    _require_domains(problem)
    return problem


def _require_domains(problem: Problem) -> None:
    """Check the lengths, now that the parameters in them have values."""
    symbols = problem.domain.free_symbols
    if symbols.isdisjoint(problem.swept):
        problem.domain.with_values(problem.values)
    elif symbols <= {*problem.values, *problem.swept}:
        outer, inner, *middle = problem.float_lengths()
        require_all(np.isfinite(outer) & (outer > 0), outer, "the radius must be positive")
        require_all(inner >= 0, inner, "the inner radius cannot be negative")
        require_all(inner < outer, inner, "the inner radius must be less than the radius")
        for coordinate in middle:
            require_all(np.isfinite(coordinate), coordinate, "the center must be real and finite")
