"""Claims of sign and of size on treacherous formulas, against NumPy's values of them."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

import polysym as ps
from polysym.core.precision import working_bits
from polysym.theorems.limits import BITS
from polysym.theorems.problem import Problem
from polysym.theorems.radial import radial_bound
from polysym.weights.norms.bounds import mass_bound

# Each has a feature at the radius c: a thin dip, a jump, a branch cut, or a power that is 0^0.
FEATURES = {
    "1 - 2/(1 + 10^{n}*(r - {c})^2)": lambda u, n: 1 - 2 / (1 + 10**n * u**2),
    "1 - exp(-10^{n}*(r - {c})^2)*3/2": lambda u, n: 1 - np.exp(-(10**n) * u**2) * 1.5,
    "sign(exp(r - {c}) - 2/(1 + 10^{n}*(r - {c})^2))": lambda u, n: np.sign(
        np.exp(u) - 2 / (1 + 10**n * u**2)
    ),
    "atan(tan(r - {c} + pi/2)) + pi/2 - 10^-{n}": lambda u, n: (
        np.where(u > 0, u, u + np.pi) - 10.0**-n
    ),
    "acot(r - {c}) + pi/2 - 10^-{n}": lambda u, n: np.arctan(1 / u) + np.pi / 2 - 10.0**-n,
    "log(Abs(r - {c})) + {n}": lambda u, n: np.log(abs(u)) + n,
    "Abs(r - {c})^Abs(r - {c}) - 1/2": lambda u, n: abs(u) ** abs(u) - 0.5,
    "re(sqrt(r - {c})) - 10^-{n}": lambda u, n: np.sqrt(u + 0j).real - 10.0**-n,
    "im(log(r - {c})) + 1/2": lambda u, n: np.log(u + 0j).imag + 0.5,
}
FACTORS = {"1": np.ones_like, "-exp(r)": lambda t: -np.exp(t), "1/sqrt(r)": lambda t: t**-0.5}
_NEAR = np.geomspace(1e-13, 1, 20_000)


@settings(max_examples=15)
@given(
    st.sampled_from(list(FEATURES)),
    st.sampled_from(list(FACTORS)),
    st.integers(1, 6),
    st.integers(2, 9),
    st.sampled_from([0, 2]),
)
def test_what_is_proved_of_a_mode_is_true(feature, factor, seventh, n, shift):
    text = feature.format(c=f"{seventh}/7", n=n)
    mode = ps.Weight(f"({text} + {shift}) * ({factor}) * cos(phi)").mode(1)
    c = seventh / 7

    def true(offsets):
        values = (FEATURES[feature](offsets, n) + shift) * FACTORS[factor](c + offsets)
        return values * np.sqrt(np.pi)

    offsets = np.concatenate([-c * _NEAR[-2::-1], (1 - c) * _NEAR])
    values = true(offsets)
    if mode.proved and mode.sign is not None:
        assert (mode.sign * values).min() >= 0
    elif mode.proved:
        positive, negative = true(np.array([float(at - c) for at in mode.signs.witness]))
        assert positive > 0 > negative
    mass, bound = np.trapezoid(abs(values) * (c + offsets), offsets), mass_bound(mode)
    assert mass * (1 - 1e-3) <= bound.value <= mass * 1.2


@settings(max_examples=6)
@given(
    st.sampled_from(list(FEATURES)),
    st.sampled_from([8, 11]),
    st.integers(1, 6),
    st.integers(1, 3),
)
def test_a_radial_bound_is_above_the_error(feature, seventh, n, N):
    # On the annulus 1/4 < r < 1, the Gauss rule of w = 1 is Legendre's in r^2. The feature lies
    # past the rim, so that the bound can be finite.
    problem = Problem(feature.format(c=f"{seventh}/7", n=n), ps.Weight(1, inner_radius="1/4"))
    with working_bits(BITS):
        bound = radial_bound(problem, N, 0)

    def by_gauss(count):
        nodes, weights = special.roots_sh_legendre(count)
        values = FEATURES[feature](np.sqrt((1 + 15 * nodes) / 16) - seventh / 7, n)
        return np.pi * 15 / 16 * weights @ values

    assert not bound.doubt
    assert abs(by_gauss(200) - by_gauss(N)) <= bound.value + 1e-11
