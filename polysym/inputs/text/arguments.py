"""The kinds of value in a formula (numbers, conditions, lists), and calls that check them."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from polysym.core.errors import FormulaError
from polysym.inputs.text.limits import applied


class Function(NamedTuple):
    """How to build a function's value, and what it takes.

    `signature` has a letter an argument: n(umber), c(ondition), l(ist of numbers), b(ranch) or
    a(nything). It is a regular expression, so that "nn?" takes one number or two.
    """

    build: Callable[..., Any]
    signature: str = "n"

    def kinds(self, count: int) -> str | None:
        """The letters of `count` arguments; None if it cannot take that many."""
        letters = re.sub("[?+]", "", self.signature)
        kinds = letters[:count].ljust(count, letters[-1])
        return kinds if re.fullmatch(self.signature, kinds) else None


def is_condition(value: Any) -> bool:
    """Whether `value` is true or false. SymPy counts its symbols as Boolean too."""
    return isinstance(value, Boolean) and not isinstance(value, sp.Expr)


def as_number(value: Any) -> sp.Expr:
    """`value`, with a condition counted as 1 where it holds and 0 elsewhere."""
    if isinstance(value, tuple):
        raise FormulaError("a list stands where one value is needed; decimals take a point")
    return (
        applied(sp.Piecewise, [(sp.S.One, value), (sp.S.Zero, sp.true)])
        if is_condition(value)
        else value
    )


def as_condition(value: Any) -> Boolean:
    """`value`, which must be a condition."""
    if not is_condition(value):
        raise FormulaError("a condition such as r < 1/2 is needed here")
    return value


def _as_list(value: Any) -> tuple[sp.Expr, ...]:
    return tuple(map(as_number, value if isinstance(value, tuple) else (value,)))


def _as_branch(value: Any) -> tuple[sp.Expr, Boolean]:
    if not isinstance(value, tuple) or len(value) != 2:
        raise FormulaError("Piecewise takes pairs, as in Piecewise((1, r < 1/2), (0, True))")
    return as_number(value[0]), as_condition(value[1])


_READERS = {"n": as_number, "c": as_condition, "l": _as_list, "b": _as_branch, "a": lambda a: a}


def call(name: str, function: Function, arguments: tuple[Any, ...]) -> sp.Basic:
    """Apply `function` to `arguments`, once their number and kinds are right."""
    if (kinds := function.kinds(len(arguments))) is None:
        raise FormulaError(miscount(name, function, len(arguments)))
    values = [_READERS[kind](value) for kind, value in zip(kinds, arguments, strict=True)]
    return applied(function.build, values)


def miscount(name: str, function: Function, given: int) -> str:
    """The message for a call with the wrong number of arguments."""
    counts = [str(count) for count in range(1, 6) if function.kinds(count)]
    wanted = f"{counts[0]} or more" if "+" in function.signature else " or ".join(counts)
    return f"{name} takes {wanted} argument{'s' * (wanted != '1')}, not {given}"
