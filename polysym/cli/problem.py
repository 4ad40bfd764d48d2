"""From options to a weight, an integrand and a rule."""

import warnings
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import sympy as sp

import polysym as ps
from polysym.cli.sweeps import read_ranges
from polysym.core.errors import InputError
from polysym.evaluate.symbols import coordinates
from polysym.geometry.domain import require_disc
from polysym.inputs.parameters import parameter_name
from polysym.inputs.reading import read_formula, warn_rounded
from polysym.integrals.problem import read_problem
from polysym.rules.rule import Rule
from polysym.weights.weight import Weight

DOMAIN = ("radius", "center", "inner_radius", "dim")
SIZES = ("N", "M", "K", "degree", "knots", "alpha")

# The options that each method needs, and those that it may have.
METHODS = {
    "polyharmonic": (("N", "M", "K"), ("digits",)),
    "hybrid": (("N", "M", "K", "knots"), ("degree",)),
    "grid": (("degree",), ("digits",)),
    "compact": (("degree",), ("digits",)),
    "midpoint": (("N", "M"), ("digits",)),
    "peirce": (("N", "M"), ("alpha", "digits")),
}


def given(options: Namespace, names: Iterable[str]) -> dict[str, Any]:
    """The options among `names` that the user gave."""
    return {name: value for name in names if (value := getattr(options, name, None)) is not None}


def _flags(names: Iterable[str]) -> str:
    return ", ".join(f"-{n}" if len(n) == 1 else f"--{n.replace('_', '-')}" for n in names)


def refuse(options: Namespace, names: Iterable[str], context: str) -> None:
    """Raise InputError if one of the options `names` was given, as it would be ignored."""
    if unused := given(options, names):
        raise InputError(f"{_flags(unused)} cannot be used with {context}")


def _parameter_values(options: Namespace) -> dict[str, str]:
    values, dim = {}, options.dim or 2
    for setting in options.set:
        name, equals, value = setting.partition("=")
        symbol = read_formula(name, "name of a parameter", dim).expression if equals else None
        if symbol in (sp.E, sp.I):
            parameter_name(name.strip())
        if not isinstance(symbol, sp.Symbol) or symbol in coordinates(dim):
            raise InputError(f"--set takes a parameter and its value, as in a=1/2, not {setting!r}")
        values[symbol.name] = value
    return values


def _typed_weight(options: Namespace) -> str:
    formulas = given(options, ("formula", "weight"))
    if len(formulas) > 1:
        raise InputError("give the weight once, with or without --weight")
    if not formulas and options.command == "weight":
        raise InputError('a weight is needed, as in: polysym weight "|y|"')
    return next(iter(formulas.values()), "1")


def read_call(options: Namespace, symbolic: bool = False, sweep: bool = False) -> dict[str, Any]:
    """The arguments that `integrate`, `exact` and `enclose` share.

    `symbolic` lets parameters stay without values, and `sweep` lets them have ranges.
    """
    call = {"f": getattr(options, "f", 1), "w": _typed_weight(options), **given(options, DOMAIN)}
    values = _parameter_values(options)
    if not sweep and any(":" in value for value in values.values()):
        raise InputError("a range in --set is for integrate, without --certify or a fixed rule")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the call itself gives them
        names = {symbol.name for symbol in read_problem(**call, declared=values).parameters}
    if unknown := sorted(values.keys() - names):
        raise InputError(f"no formula has the parameter {unknown[0]}")
    if not symbolic and (left := sorted(names - values.keys())):
        raise InputError(f"the parameter {left[0]} has no value; add --set {left[0]}=VALUE")
    return call | {"params": values | (read_ranges(options, values) if sweep else {})}


def read_pair(options: Namespace, symbolic: bool = False) -> tuple[sp.Expr, Weight]:
    """The integrand and the weight, with the values of --set written into them."""
    call = read_call(options, symbolic)
    if options.command == "weight":  # so that it is shown as it was typed
        call["w"] = Weight(call["w"], **given(options, DOMAIN))
    problem = read_problem(**call)
    warn_rounded(problem.rounded, getattr(options, "digits", None))
    return problem.substituted().formulas[0], problem.weight()


def _method(options: Namespace) -> str:
    implied = "polyharmonic" if options.degree is None else "grid"
    return options.method or (implied if options.knots is None else "hybrid")


def build_rule(options: Namespace, weight: Weight) -> Rule:
    """The rule that the options describe."""
    method = _method(options)
    needed, optional = METHODS[method]
    if missing := [name for name in needed if getattr(options, name) is None]:
        raise InputError(f"the {method} rule needs {_flags(missing)}")
    others = [name for name in (*SIZES, "digits") if name not in needed + optional]
    refuse(options, others, f"the {method} rule")
    build, sizes = getattr(ps, f"{method}_rule"), given(options, needed + optional)
    if method not in ("midpoint", "peirce"):
        return build(weight, **sizes)
    require_disc(weight.domain, f"the {method} rule")
    if weight.expression != 1 or weight.inner_radius != 0:
        raise InputError(f"the {method} rule is for the weight 1 on a whole disc")
    warn_rounded(weight.rounded, options.digits)
    return build(**sizes, radius=weight.radius, center=weight.center)
