"""SciPy's two integrators on a reference case, in polar coordinates, each in its fastest form."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.integrate import cubature, dblquad

import polysym as ps
from polysym import phi, r, x, y
from polysym.inputs.reading import read_formula

RTOL = 1e-12
MAX_EVALUATIONS = 4_000_000  # as in polysym


class OutOfEvaluations(Exception):
    pass


@dataclass
class Peer:
    """`run(wrap)` gives the integral; `wrap` is applied to each function that SciPy gets."""

    name: str
    run: Callable[..., complex]

    def counted(self) -> tuple[complex, int]:
        """The value, or NaN on a failure, and the number of evaluations."""
        count = 0

        def wrap(function):
            def counting(first, *rest):
                nonlocal count
                count += len(first) if isinstance(first, np.ndarray) else 1
                if count > MAX_EVALUATIONS:
                    raise OutOfEvaluations
                return function(first, *rest)

            return counting

        try:
            return self.run(wrap), count
        except (OutOfEvaluations, ArithmeticError, ValueError):
            return math.nan, count


def peers(f: str, w: ps.Weight) -> list[Peer]:
    """dblquad with either variable inside, and cubature. Each gets f w r as one plain function."""
    polar = {x: w.center[0] + r * sp.cos(phi), y: w.center[1] + r * sp.sin(phi)}
    whole = (read_formula(f).expression * w.expression).subs(x**2 + y**2, r**2).xreplace(polar) * r
    parts = whole.as_real_imag() if whole.has(sp.I) else (whole,)
    parts = [part.rewrite(sp.Heaviside, sp.Piecewise) for part in parts]
    radii, turn = (float(w.inner_radius), float(w.radius)), (0, 2 * math.pi)

    def nested(inner, outer, limits):
        functions = [sp.lambdify((inner, outer), part, "math", cse=True) for part in parts]

        def run(wrap=lambda function: function):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return complex(
                    *(dblquad(wrap(g), *limits, epsabs=0, epsrel=RTOL)[0] for g in functions)
                )

        return Peer("dblquad", run)

    vector = sp.lambdify((r, phi), parts, "numpy", cse=True)

    def on_points(points):
        values = vector(points[:, 0], points[:, 1])
        return values[0] if len(values) == 1 else np.stack(values, axis=-1)

    def product_rule(wrap=lambda function: function):
        with np.errstate(all="ignore"):
            result = cubature(wrap(on_points), *zip(radii, turn, strict=True), rtol=RTOL)
        return complex(*np.ravel(result.estimate))

    return [
        nested(r, phi, turn + radii),
        nested(phi, r, radii + turn),
        Peer("cubature", product_rule),
    ]
