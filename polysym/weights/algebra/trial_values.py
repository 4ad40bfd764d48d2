"""Values to put in for parameters, so that a formula that has some can be checked by numbers."""

import itertools
from collections.abc import Iterable, Iterator

import sympy as sp

from polysym.weights.algebra.limits import MAX_TRIALS

Trial = dict[sp.Symbol, sp.Expr]

_REAL = [sp.Rational(p, q) for p, q in ((3, 7), (17, 7), (-2, 11), (-19, 6))]
_WHOLE = [sp.Integer(value) for value in (3, 2, -1, -2)]


def trials(parameters: Iterable[sp.Symbol]) -> Iterator[Trial]:
    """Generic values that respect the parameters' assumptions; with none, one empty trial."""
    symbols = sorted(parameters, key=str)
    options = [_options(symbol, index) for index, symbol in enumerate(symbols)]
    choices = itertools.product(*(range(len(values)) for values in options))
    for choice in sorted(itertools.islice(choices, 4096), key=sum)[:MAX_TRIALS]:
        yield {s: values[i] for s, values, i in zip(symbols, options, choice, strict=True)}


def _options(symbol: sp.Symbol, index: int) -> list[sp.Expr]:
    spread = sp.Rational(13, 13 + index)  # no two parameters are equal
    values = _WHOLE if symbol.is_integer else [value * spread for value in _REAL]
    fitting = [value for value in values if sp.check_assumptions(value, symbol) is not False]
    return fitting or values
