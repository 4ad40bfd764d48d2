"""Random sums of members of the families, turned and multiplied, against quadrature."""

import mpmath
import numpy as np
import sympy as sp
from circle_integrals import coefficients, formula
from hypothesis import given, settings
from hypothesis import strategies as st

import polysym as ps
from polysym import r

TOP = 5
DIRECTIONS = [
    "x",
    "y",
    "(-x)",
    "(x + y)/2",
    "(3*x - 4*y)/5",
    "(-x - 2*y)/3",
    "(x*cos(1) + y*sin(1))",
]
POINTS = [("1/2", "0"), ("-1/3", "1/4"), ("3/5", "-4/5"), ("0", "3/2"), ("1/5", "1/5")]
# u is a linear form, s a squared distance from a point, c a number below 1 and p an exponent.
CORES = [
    "1",
    "Abs({u})",
    "Abs({u} - {c})",
    "Heaviside({u} + {c})",
    "Max({u}, {c})",
    "Abs({u})**{p}",
    "Abs({u} - {c})**{p}",
    "log(Abs({u} - {c}))",
    "1/(4 - {u})",
    "1/(4 + {u})**2",
    "1/(1 + {u}**2)",
    "exp(2*{u})",
    "sin(3*{u} + {c})",
    "exp(-{s})",
    "log({s})",
    "{s}**{p}",
    "{s}**(-{p}/3)",
    "Heaviside({c}**2 - {s})",
    "Abs({s} - {c})",
    "sign(sin(2*phi + {c}))",
    "Abs(cos(3*phi))**{p}",
]
FACTORS = ["1", "x", "(1 - 2*y**2)", "cos(2*phi + 1)", "exp(-r)", "x*y*log(r)", "Abs(r - 2/5)"]


@st.composite
def terms(draw):
    point = draw(st.sampled_from(POINTS))
    core = draw(st.sampled_from(CORES)).format(
        u=f"({draw(st.sampled_from(DIRECTIONS))})",
        s=f"((x - ({point[0]}))**2 + (y - ({point[1]}))**2)",
        c=draw(st.sampled_from(["(1/7)", "(1/3)", "(3/4)"])),
        p=draw(st.sampled_from(["(1/2)", "(1/3)", "(5/2)"])),
    )
    return f"{draw(st.sampled_from(FACTORS))}*{core}"


domains = st.sampled_from(
    [{}, {}, {"radius": "3/2", "inner_radius": "1/4"}, {"center": ("1/4", "-1/2"), "radius": "4/5"}]
)


@settings(max_examples=settings().max_examples * 2 // 3)
@given(st.lists(terms(), min_size=1, max_size=2), domains, st.sampled_from([17, 47, 73, 97]))
def test_compositions_have_the_right_closed_forms(parts, domain, percent):
    text = " + ".join(parts)
    weight = ps.Weight(text, **domain)
    radius = weight.inner_radius + (weight.radius - weight.inner_radius) * percent / 101
    center = [float(c) for c in weight.center]
    expected = coefficients(formula(text), float(radius), TOP, center)
    found = [[weight.coefficient(k, l) for l in (1, 2)] for k in range(TOP + 1)]
    assert not sp.Array(found).has(sp.Integral)
    with mpmath.workdps(25):
        values = np.array(sp.lambdify(r, found, "mpmath", cse=True)(mpmath.mpf(radius)), float)
    assert np.abs(values - expected).max() <= 1e-10 * np.abs(expected).max()
