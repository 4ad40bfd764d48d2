"""The values of a formula's parameters: single numbers, or arrays for a sweep."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.errors import FormulaError, InputError, InputTypeError
from polysym.core.precision import Array
from polysym.evaluate.floats import approximately
from polysym.evaluate.symbols import coordinates
from polysym.inputs.angles import as_written
from polysym.inputs.reading import read_formula, read_number

# What a user's own symbol may have assumed, and SymPy may have simplified the formula by.
_ASSUMPTIONS = {
    "positive": lambda values: values > 0,
    "nonnegative": lambda values: values >= 0,
    "negative": lambda values: values < 0,
    "nonpositive": lambda values: values <= 0,
    "nonzero": lambda values: values != 0,
    "integer": lambda values: values % 1 == 0,
    "even": lambda values: values % 2 == 0,
    "odd": lambda values: values % 2 == 1,
}


def parameters_in(*parts: Any) -> tuple[sp.Symbol, ...]:
    """The free symbols of expressions and domains, other than the coordinates, by name."""
    dim = max((getattr(part, "dim", 2) for part in parts), default=2)
    symbols = set().union(*(part.free_symbols for part in parts)) - set(coordinates(dim))
    return tuple(sorted(symbols, key=str))


def matched(
    given: Mapping[Any, Any], parameters: Iterable[sp.Symbol], dim: int = 2
) -> dict[sp.Symbol, Any]:
    """The given values under the symbols that have their names. Every name must be in use."""
    namesakes = sp.sift(parameters, str)
    values: dict[sp.Symbol, Any] = {}
    for key, value in given.items():
        name = str(key) if str(key) in namesakes else parameter_name(key, dim)
        if name not in namesakes:
            known = f"there is only {', '.join(namesakes)}" if namesakes else "there is none"
            raise InputError(f"no formula has the parameter {name:.40}; {known}")
        if namesakes[name][0] in values:
            raise InputError(f"the parameter {name} is given twice")
        values |= dict.fromkeys(namesakes[name], value)
    return values


def parameter_name(key: Any, dim: int = 2) -> str:
    """The name that formulas know a parameter by. Coordinates and constants are refused."""
    if not isinstance(key, str | sp.Symbol):
        raise InputTypeError(f"a parameter is named by text or a symbol, not by {key!r:.40}")
    try:
        meaning = read_formula(str(key), dim=dim).expression
    except FormulaError:
        return str(key)
    if meaning in coordinates(dim) or meaning.is_number:
        kind = "a coordinate" if meaning in coordinates(dim) else f"the constant {meaning}"
        kind += {sp.E: " (Euler's number)", sp.I: " (the imaginary unit)"}.get(meaning, "")
        raise InputError(f"in a formula {key} is {kind}; give the parameter another name")
    return str(meaning if meaning.is_Symbol else key)


def with_values(
    expression: sp.Expr, values: Mapping[sp.Symbol, sp.Expr], role: str, dim: int = 2
) -> sp.Expr:
    """The expression with values for its parameters."""
    if not values or expression.free_symbols.isdisjoint(values):
        return expression
    expression = as_written(expression)[0]  # the values may call for another turn of the angle
    # It stays unevaluated, so that the reader applies its limits to what the values make of it.
    with sp.evaluate(False):
        unevaluated = expression.xreplace(values)
    return read_formula(unevaluated, role, dim).expression


def is_array(value: Any) -> bool:
    """Whether a value is a list, a range or any array that has an axis."""
    return isinstance(value, list | tuple | range) or (
        hasattr(value, "__array__") and np.ndim(value) > 0
    )


def single(value: Any) -> Any:
    """A number itself, for an array without axes or a Result that holds it."""
    is_wrapped = hasattr(value, "__array__") and not isinstance(value, np.generic | sp.Basic)
    return np.asarray(value)[()] if is_wrapped else value


def index_text(index: Iterable[int]) -> str:
    """An index as it is written in brackets."""
    return f"[{', '.join(str(int(i)) for i in index)}]"


def read_array(source: Any, name: str) -> tuple[Array, Array]:
    """An array of real numbers as given, and in float64. Entries are read as single numbers are."""
    if np.ma.is_masked(source):
        first = np.argwhere(np.ma.getmaskarray(source))[0]
        raise InputError(f"the {name} is masked at the index {index_text(first)}")
    try:
        given = np.asarray(source)
    except ValueError:
        raise InputError(f"the {name} must be a rectangular array") from None
    if given.dtype.kind in "OU":
        given = np.array(source, object)
        floats = np.reshape([_float(entry, name) for entry in given.flat], given.shape)
    elif given.dtype.kind not in "iuf":
        raise InputTypeError(f"the {name} must hold real numbers, not {given.dtype}")
    elif given.dtype.kind == "f" and given.dtype.itemsize < 8:
        floats = given.astype(str).astype(float)  # the decimals that they spell
    else:
        floats = given.astype(float)
    require_all(np.isfinite(floats), floats, f"the {name} must be finite")
    return given, floats


def _float(entry: Any, name: str) -> float:
    value = read_number(single(entry), name).expression
    if value.free_symbols:
        raise InputError(f"an array for the {name} must hold numbers, not {value!s:.40}")
    return approximately(value)


def require_all(holds: Array, values: Array, demand: str) -> None:
    """Raise an InputError that names the first of `values` for which a demand does not hold."""
    if not np.all(holds):
        first = tuple(np.argwhere(~holds)[0])
        value = np.broadcast_to(values, holds.shape)[first]
        raise InputError(f"{demand}, but is {value} at the index {index_text(first)}")


def require_assumptions(symbol: sp.Symbol, value: sp.Expr | Array) -> None:
    """Refuse a value that a symbol was declared not to have."""
    for fact, test in _ASSUMPTIONS.items():
        if symbol.assumptions0.get(fact):
            demand = f"the parameter {symbol} was declared {fact}"
            if isinstance(value, np.ndarray):
                require_all(test(value), value, demand)
            elif getattr(value, f"is_{fact}") is False:
                raise InputError(f"{demand}, but is {value!s:.40}")
