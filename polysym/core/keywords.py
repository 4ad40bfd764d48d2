"""A hint at our own keyword for one that another library uses, or that is misspelt."""

import difflib
import functools
import inspect
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

from polysym.core.errors import InputTypeError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# The names in SciPy, mpmath, MATLAB and Mathematica, in lower case and without underscores.
_THEIR_NAMES = {
    "atol": "epsabs abstol tolabs accuracygoal",
    "rtol": "epsrel reltol tolrel tol tolerance eps",
    "digits": "dps prec precision ndigits workingprecision precisiongoal",
    "max_evaluations": "limit maxeval maxevals maxfev maxpoints maxsubdivisions maxdegree maxiter",
    "center": "centre centers centres origin",
    "radius": "radii rmax rout outerradius",
    "inner_radius": "rmin rin inner",
    "params": "parameters subs constants",
    "workers": "njobs jobs processes threads parallel",
    "w": "weight",
    "f": "func fun integrand",
}
_OUR_NAME = {name: ours for ours, theirs in _THEIR_NAMES.items() for name in theirs.split()}


def with_keyword_hints(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Make a function answer an unknown keyword with what to write instead."""
    known = [name for name in inspect.signature(function).parameters if name != "self"]
    owner = function.__qualname__.removesuffix(".__init__")

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords:
            if name not in known:
                raise InputTypeError(f"{owner} has no keyword {name:.40}; {_hint(name, known)}")
        return function(*arguments, **keywords)

    return checked


def _hint(name: str, known: Sequence[str]) -> str:
    ours = _OUR_NAME.get(name.lower().replace("_", ""))
    if ours is None and len(name) > 3:
        ours = next(iter(difflib.get_close_matches(name.lower(), known, cutoff=0.8)), None)
    if ours in known:
        in_bits = ", which counts decimal digits, not bits" if name == "prec" else ""
        return f"write {ours}={in_bits}"
    listed = f"its keywords are {', '.join(known)}"
    if ours is not None or name in _THEIR_NAMES:
        return listed
    if "params" in known:
        return f'give a parameter of a formula as params={{"{name:.40}": ...}}; {listed}'
    if "w" in known:
        return f"give a parameter of the weight as Weight(w).subs({name:.40}=...); {listed}"
    return listed
