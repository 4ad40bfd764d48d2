"""The generalised rule of Peirce: Gauss–Legendre in r², and equally spaced angles.

It is given in the paper that `polyharmonic.py` cites, as a rule to compare with.
"""

from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from polysym.core.arguments import checked_digits, require_memory, whole_number
from polysym.core.errors import InputError
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import bits_for, to_floats, working_bits
from polysym.evaluate.balls import accurate_value
from polysym.geometry.domain import read_domain
from polysym.inputs.reading import read_number
from polysym.numerics.gauss.jacobi import jacobi_rule
from polysym.numerics.limits import MAX_NODES
from polysym.rules.circles import rule_on_circles
from polysym.rules.rule import Rule


@with_keyword_hints
def peirce_rule(
    N: int,
    M: int,
    alpha: Any = 0,
    *,
    radius: Any = 1,
    center: Any = (0, 0),
    digits: int | None = None,
) -> Rule:
    """The generalised Peirce rule for the weight 1, exact to degree min(4N - 1, M - 1).

    With (ρ_j, w_j) the Gauss–Legendre rule on [0, R²], the node at radius √ρ_j and angle
    2π(s + alpha)/M has the weight π w_j / M.

    Parameters
    ----------
    N, M : int
        The numbers of circles and of angles.
    alpha : number, str or SymPy number
        Turns the nodes by this fraction of the step in angle.
    radius : number, str or SymPy number
    center : pair of those
    digits : int, optional
        The precision of the nodes and weights; float64 if it is left out.

    Returns
    -------
    Rule
        It has N·M nodes.

    Examples
    --------
    >>> import polysym as ps
    >>> round(ps.peirce_rule(2, 5)("24*x^2*y^2"), 12)
    3.14159265359
    """
    N, M = whole_number("N", N, 1, MAX_NODES), whole_number("M", M, 1)
    digits = checked_digits(digits)
    require_memory(N * M, digits)
    domain, shift = read_domain(radius, center), read_number(alpha, "shift alpha")
    if names := sorted(map(str, domain.free_symbols | shift.expression.free_symbols)):
        raise InputError(f"a rule needs a value for the parameter {', '.join(names)}")
    bits = bits_for(digits) + 8
    nodes, weights, _ = jacobi_rule(N, sp.S.Zero, sp.S.Zero, bits)
    with working_bits(bits + 16):
        outer = accurate_value(domain.radius, bits + 16)
        radii, areas = outer * np.sqrt(nodes), weights * (arb.pi() * outer**2 / M)
    if digits is None and float(areas[0]):  # as balls, areas that underflow are reported
        areas = to_floats(areas)
    return rule_on_circles(
        radii,
        np.broadcast_to(areas[:, None], (N, M)),
        shift=shift.expression,
        digits=digits,
        domain=domain,
        weight=sp.S.One,
        method="peirce",
        parameters={"N": N, "M": M, "alpha": shift.expression},
        rounded=shift.rounded,
    )
