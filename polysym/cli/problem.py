"""From options to a weight, an integrand and a rule."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import sympy as sp

import polysym as ps
from polysym.core.errors import InputError
from polysym.evaluate.symbols import COORDINATES
from polysym.inputs.reading import read_formula, read_number, warn_rounded
from polysym.rules.rule import Rule
from polysym.weights.weight import Weight

DOMAIN = ("radius", "center", "inner_radius")
SIZES = ("N", "M", "K", "degree", "knots", "alpha")

# The options that each method needs, and those that it may have.
METHODS = {
    "polyharmonic": (("N", "M", "K"), ("digits",)),
    "hybrid": (("N", "M", "K", "knots"), ("degree",)),
    "grid": (("degree",), ("digits",)),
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
    values = {}
    for setting in options.set:
        name, equals, value = setting.partition("=")
        symbol = read_formula(name, "name of a parameter").expression if equals else None
        if not isinstance(symbol, sp.Symbol) or symbol in COORDINATES:
            raise InputError(f"--set takes a parameter and its value, as in a=1/2, not {setting!r}")
        values[symbol.name] = value
    return values


def _typed_weight(options: Namespace) -> Weight:
    formulas = given(options, ("formula", "weight"))
    if len(formulas) > 1:
        raise InputError("give the weight once, with or without --weight")
    if not formulas and options.command == "weight":
        raise InputError('a weight is needed, as in: polysym weight "|y|"')
    return Weight(*formulas.values(), **given(options, DOMAIN))


def read_problem(options: Namespace, symbolic: bool = False) -> tuple[sp.Expr, Weight]:
    """The integrand and the weight after --set; `symbolic` lets parameters stay without values."""
    formula, weight = read_formula(getattr(options, "f", 1), "integrand"), _typed_weight(options)
    in_f = {symbol.name: symbol for symbol in formula.expression.free_symbols - set(COORDINATES)}
    in_weight = {symbol.name for symbol in weight.parameters}
    values = _parameter_values(options)
    if unknown := sorted(values.keys() - in_f.keys() - in_weight):
        raise InputError(f"no formula has the parameter {unknown[0]}")
    if not symbolic and (left := sorted((in_f.keys() | in_weight) - values.keys())):
        raise InputError(f"the parameter {left[0]} has no value; add --set {left[0]}=VALUE")
    numbers = {in_f[n]: read_number(values[n], f"value of {n}") for n in in_f if n in values}
    with sp.evaluate(False):  # so that the reader applies its limits to the result
        f = formula.expression.xreplace({s: number.expression for s, number in numbers.items()})
    rounded = [text for source in (formula, *numbers.values()) for text in source.rounded]
    warn_rounded(rounded, getattr(options, "digits", None))
    if for_weight := {name: values[name] for name in in_weight if name in values}:
        weight = weight.subs(for_weight)
    return read_formula(f, "integrand").expression, weight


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
    if weight.expression != 1 or weight.inner_radius != 0:
        raise InputError(f"the {method} rule is for the weight 1 on a whole disc")
    warn_rounded(weight.rounded, options.digits)
    return build(**sizes, radius=weight.radius, center=weight.center)
