"""Random thin bands and spikes: an exact value or a coefficient is right, or is not given."""

import mpmath
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import polysym as ps

places = st.integers(1, 18).map(lambda n: sp.Rational(n, 20))
widths = st.integers(2, 90).map(lambda n: sp.S(10) ** -n)


def shapes(u, place, width):
    """Functions of u, with the points at which they change their formula."""
    step = sp.Heaviside
    edge = width * sp.sqrt(sp.log(2))
    return [
        ((step(u - place) - step(u - place - width)) / width, [place, place + width]),
        (
            sp.sign((u - place) ** 2 - 2 * width**2),
            [place + s * sp.sqrt(2) * width for s in (-1, 1)],
        ),
        (sp.Max(0, 1 - abs(u - place) / width) / width, [place - width, place, place + width]),
        (step(2 * sp.exp(-(((u - place) / width) ** 2)) - 1) / width, [place - edge, place + edge]),
    ]


@settings(max_examples=settings().max_examples // 4, phases=[Phase.generate])
@given(st.sampled_from([ps.r, ps.phi]), places, widths, st.integers(0, 3), st.integers(0, 2))
def test_a_closed_form_agrees_with_quadrature_between_the_known_breaks(
    u, place, width, kind, power
):
    shape, breaks = shapes(u, place, width)[kind]
    f = shape * ps.r**power
    try:
        found = ps.exact(f)
    except ps.NoClosedFormError:
        assert kind == 3  # its breaks are known only as numbers
        return
    is_radial = u == ps.r
    profile = sp.lambdify(u, 2 * sp.pi * f * u if is_radial else shape / (power + 2), "mpmath")
    with mpmath.workdps(240):
        marks = [
            mpmath.mpf(sp.N(mark, 240)) for mark in (0, *breaks, 1 if is_radial else 2 * sp.pi)
        ]
        expected = mpmath.quad(profile, marks, method="gauss-legendre", maxdegree=2)
        assert abs(mpmath.mpf(sp.N(found, 240)) - expected) < 1e-120
