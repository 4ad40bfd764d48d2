"""Calls of SymPy's heuristics, which may run for ever or raise anything."""

from collections.abc import Callable

import sympy as sp

from polysym.core.time_limit import comes_from_caller, within


def attempt(seconds: float, step: Callable[[], sp.Expr], fallback: sp.Expr) -> sp.Expr:
    """`step()`, or `fallback` if it fails or takes too long."""
    try:
        return within(seconds, step, fallback)
    except Exception as error:  # `limit` raises AttributeError on a hypergeometric function
        if comes_from_caller(error):
            raise
        return fallback
