"""Callables whose parameters show that they are not functions of x and y."""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import sympy as sp

from polysym.core.errors import InputTypeError
from polysym.evaluate.symbols import phi, r, x, y
from polysym.inputs.text.vocabulary import COORDINATE_NAMES

_POLAR_NAMES = {**COORDINATE_NAMES, "rho": r, "ρ": r, "radius": r, "angle": phi}


def refuse_polar(names: Sequence[str]) -> None:
    """A function of r and phi would be given x and y, and its integral would be wrong."""
    if {_POLAR_NAMES.get(name) for name in names[:2]} == {r, phi}:
        raise InputTypeError(
            f"a callable integrand is given x and y, not {names[0]} and {names[1]}; write it in "
            "x and y, or as a formula, in which r and phi may stand"
        )


def applied_if_lambda(f: Any) -> Any:
    """A SymPy Lambda of two variables as a formula in x and y; anything else as it is."""
    if not (isinstance(f, sp.Lambda) and len(f.variables) == 2):
        return f
    refuse_polar([str(variable) for variable in f.variables])
    return f(x, y)


def _plainly_takes_x_and_y(function: Any) -> bool:
    """The usual case, for which a signature would cost a tenth of a whole integral."""
    code = function.__code__
    required = code.co_argcount - len(function.__defaults__ or ())
    fits = required <= 2 <= code.co_argcount and not code.co_kwonlyargcount
    return fits and code.co_varnames[:2] == ("x", "y")


def require_x_and_y(function: Callable[..., Any]) -> None:
    """Refuse a Python function that cannot be called as f(x, y), or that expects polar values."""
    if inspect.isfunction(function) and _plainly_takes_x_and_y(function):
        return
    is_plain = inspect.isfunction(function) or inspect.ismethod(function)
    if not (is_plain or (isinstance(function, partial) and inspect.isfunction(function.func))):
        return
    signature = inspect.signature(function, follow_wrapped=False)
    try:
        signature.bind(0, 0)
    except TypeError:
        raise InputTypeError(
            f"a callable integrand is called as f(x, y), but this one takes {signature!s:.80}"
        ) from None
    refuse_polar(list(signature.parameters))


def with_arguments(function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[..., Any]:
    """`function(x, y, *args)` as a function of x and y."""
    if not args:
        return function
    if inspect.isfunction(function) or inspect.ismethod(function):
        signature = inspect.signature(function, follow_wrapped=False)
        try:
            signature.bind(0, 0, *args)
        except TypeError:
            raise InputTypeError(
                f"with {len(args)} in args, the integrand is called as f(x, y, *args), but it "
                f"takes {signature!s:.80}"
            ) from None
        later = list(signature.parameters.values())[2 : 2 + len(args)]
        if [each.kind for each in later] == [inspect.Parameter.POSITIONAL_OR_KEYWORD] * len(args):
            return partial(function, **{p.name: v for p, v in zip(later, args, strict=True)})
        refuse_polar(list(signature.parameters))
    return lambda x, y: function(x, y, *args)
