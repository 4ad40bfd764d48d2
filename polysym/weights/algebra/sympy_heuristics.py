"""Calls of SymPy's heuristics, which may run for ever or raise anything."""

from collections.abc import Callable

import sympy as sp

from polysym.core.time_limit import within


def attempt(seconds: float, step: Callable[[], sp.Expr], fallback: sp.Expr) -> sp.Expr:
    """`step()`, or `fallback` if it fails or takes too long."""
    try:
        return within(seconds, step, fallback)
    except Exception:  # `limit` raises AttributeError on a hypergeometric function, for one
        return fallback
