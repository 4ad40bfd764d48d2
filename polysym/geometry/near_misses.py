"""A warning for a singularity that a rounded decimal has moved just off the rim."""

import sympy as sp

from polysym.core.precision import working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import between
from polysym.evaluate.singularities import nodes, singular_arguments
from polysym.evaluate.symbols import COORDINATES, phi, r
from polysym.geometry.domain import Domain
from polysym.geometry.polar.conversion import to_polar
from polysym.inputs.cautions import warn_precision

_ROUNDING = 1e-13


def warn_of_near_misses(expression: sp.Expr, domain: Domain, rounded: tuple[str, ...]) -> None:
    """With a = 0.1 in Python, 1/sqrt(a**2 - r**2) on r < a is off in the eighth digit."""
    if not rounded or (expression.free_symbols | domain.free_symbols) - set(COORDINATES):
        return
    ends = domain.inner_radius, domain.radius
    polar = to_polar(expression, domain.center)
    for argument in (part for node in nodes(polar) for part in singular_arguments(node)):
        if argument.has(phi):
            continue
        with working_bits(256):
            inside, *edges = (
                abs(ball_value(argument, {r: ball_value(place)}))
                for place in (between(*ends), *ends)
            )
            if any(0 < edge < _ROUNDING * inside for edge in edges):
                warn_precision(
                    f"the weight is singular a rounding error away from the rim, because "
                    f"{rounded[0]:.40} is taken as it stands, and that can cost half the digits; "
                    'keep the number exact, as in Weight("1/sqrt(a^2 - r^2)", radius="a")'
                    ".subs(a=0.1)"
                )
                return
