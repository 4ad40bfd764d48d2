"""Which coordinates a callable is given, as the names of its parameters show.

If every parameter that needs a value is named as a coordinate, it gets that coordinate.
Otherwise the callable gets x and y, in that order.
"""

import dis
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy as sp

from polysym.core.errors import InputTypeError
from polysym.evaluate.symbols import cartesian, phi, r
from polysym.inputs.cautions import warn_ambiguity
from polysym.inputs.float_calls import may_reduce
from polysym.inputs.text.names import coordinate_named

_RADII = {"r", "rho", "ρ", "radius"}
_ANGLES = {"phi", "theta", "angle", "varphi", "vartheta", *"φϕθϑ"}
_LOOK_POLAR = _RADII | _ANGLES | {"rr", "rad", "th", "ph", "tht", "ang", "az", "azimuth", "psi"}
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


@dataclass(frozen=True)
class WithArguments:
    """A function whose last arguments are fixed, as by SciPy's `args`."""

    func: Callable[..., Any]  # named as in functools.partial
    args: tuple[Any, ...]

    def __call__(self, *coordinates: Any) -> Any:
        return self.func(*coordinates, *self.args)


def with_arguments(function: Callable[..., Any], args: tuple[Any, ...]) -> Callable[..., Any]:
    """`function`, with `args` passed after the coordinates."""
    return WithArguments(function, args) if args else function


def applied_if_lambda(f: Any, dim: int = 2) -> Any:
    """A SymPy Lambda as a formula in the coordinates; anything else as it is."""
    if not isinstance(f, sp.Lambda):
        return f
    names = [str(variable) for variable in f.variables]
    coordinates = _by_name(names, dim)
    if coordinates is None and len(names) != dim:
        raise _misfit(f"({', '.join(names)})", dim, 0)
    return f(*(coordinates or _by_position(names, dim, True)))


def coordinates_of(
    function: Callable[..., Any], dim: int = 2, warn: bool = True
) -> tuple[sp.Symbol, ...]:
    """The coordinates that a callable must be given, in order."""
    further = 0
    if isinstance(function, WithArguments):
        further, function = len(function.args), function.func
    if not further and _plainly_cartesian(function, dim):
        return cartesian(dim)
    if (signature := _signature(function)) is None:
        return cartesian(dim)
    parameters = signature.parameters.values()
    positional = [each for each in parameters if each.kind in _POSITIONAL]
    names = [each.name for each in positional]
    if all(each.kind is not each.VAR_POSITIONAL for each in parameters):
        # The first `dim` may have defaults, as in f(x, y=0); a later r=0.3 keeps its own.
        required = sum(each.default is each.empty for each in positional) - further
        for count in range(max(required, min(dim, len(names) - further)), max(required, 1) - 1, -1):
            named = _by_name(names[:count], dim)
            # One of the args in the place of y is a mistake, and not a function of x alone.
            takes_over = further and count < dim and _by_name(names[: count + 1], dim)
            if named and not takes_over and _accepts(signature, count + further):
                _refuse_point(function, names[:count], dim)
                return named
    if not _accepts(signature, dim + further):
        raise _misfit(f"{signature!s:.80}", dim, further)
    return _by_position(names[:dim], dim, warn)


def _plainly_cartesian(function: Any, dim: int) -> bool:
    """The usual case, for which a signature would cost a tenth of a whole integral."""
    if not inspect.isfunction(function):
        return False
    code = function.__code__
    required = code.co_argcount - len(function.__defaults__ or ())
    fits = required <= dim <= code.co_argcount and not code.co_kwonlyargcount
    return fits and code.co_varnames[:dim] == ("x", "y", "z")[:dim]


def _signature(function: Any) -> inspect.Signature | None:
    """The signature of code written in Python, seen through wrappers that pass everything on."""
    # NumPy's vectorize and Numba's jit keep the user's function under these names.
    function = getattr(function, "pyfunc", None) or getattr(function, "py_func", function)
    inner = function.func if isinstance(function, partial) else function
    if not any(map(inspect.isfunction, (inner, getattr(inner, "__func__", type(inner).__call__)))):
        return _signature(function.__wrapped__) if hasattr(function, "__wrapped__") else None
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return None
    passes_on = all(each.kind not in _POSITIONAL for each in signature.parameters.values())
    if passes_on and hasattr(function, "__wrapped__"):
        # A wrapper may add or drop arguments, and then the inner names say nothing.
        wrapped = _signature(function.__wrapped__)
        if wrapped and _by_name(list(wrapped.parameters), 3):
            return wrapped
    return signature


def _accepts(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def _by_name(names: Sequence[str], dim: int) -> tuple[sp.Symbol, ...] | None:
    """The coordinates of those names, if each is one, and no two are the same."""
    named = tuple(coordinate_named(name, dim) for name in names)
    return named if None not in named and len(set(named)) == len(named) else None


def _by_position(names: Sequence[str], dim: int, warn: bool) -> tuple[sp.Symbol, ...]:
    """x and y, with a message if the names suggest that something else is expected."""
    given = cartesian(dim)
    lower = [name.lower() for name in names]
    polar = (r, phi) if dim == 2 else (r, "theta", phi)
    taken = f"a callable whose parameters are {_listed(names)} is given {_listed(given)}"
    advice = f"name them {_listed(polar)} to be given those, or {_listed(given)} to keep this"
    if _RADII.intersection(names) and _ANGLES.intersection(names):
        raise InputTypeError(f"{taken}, not {_listed(names)}; {advice}")
    plain = list(map(str, given))
    if warn and _LOOK_POLAR.intersection(lower):
        warn_ambiguity(f"{taken}, though its names look polar; {advice}")
    elif warn and any(name in plain and name != own for name, own in zip(lower, plain)):  # noqa: B905
        warn_ambiguity(f"{taken}, in that order; name them {_listed(given)} in the order you mean")
    return given


def _refuse_point(function: Any, names: list[str], dim: int) -> None:
    """A lone x that is indexed or summed stands for the whole point, as in SciPy's `cubature`."""
    if names != ["x"] or not hasattr(function, "__code__"):
        return
    steps = dis.get_instructions(function)
    if may_reduce(function) or any("SUBSCR" in s.opname or s.argrepr in ("[]", "@") for s in steps):
        raise _misfit("(x), and seems to take it for a point", dim, 0)


def _misfit(takes: str, dim: int, further: int) -> InputTypeError:
    call = ", ".join([*map(str, cartesian(dim)), *["*args"] * bool(further)])
    with_args = f", with {further} in args" if further else ""
    return InputTypeError(
        f"a callable is called as f({call}){with_args}, but this one takes {takes}; name its "
        "parameters as coordinates, and pass further values with args=(...)"
    )


def _listed(names: Sequence[Any]) -> str:
    *others, last = map(str, names)
    return f"{', '.join(others)} and {last}" if others else last
