"""Random formulas in r that are real for 0 < r < 1, and often singular or zero at its ends."""

import sympy as sp
from hypothesis import strategies as st

from polysym.evaluate.symbols import r

_third = sp.Rational(1, 3)
_FACTORS = [
    sp.S.One, r, r**2, r**-_third, sp.sqrt(r), 1 - r, sp.sqrt(1 - r**2), (1 - r) ** -_third,
    sp.log(r), sp.log(1 - r**2), sp.exp(r), sp.exp(-9 * r**2), sp.sin(r), sp.cos(3 * r),
    sp.sin(sp.pi * r), sp.acos(r), sp.atan(2 * r - 1), sp.besselj(0, 2 * r), sp.besselj(1, 5 * r),
    sp.besseli(1, r), sp.besseli(3, r), (2 * r - 1) ** 2, 1 / (2 - r), sp.acosh(1 / r),
]  # fmt: skip
_terms = st.builds(
    sp.Mul,
    st.sampled_from([1, -1, 2, -_third]),
    st.sampled_from(_FACTORS),
    st.sampled_from(_FACTORS),
)
formulas = st.lists(_terms, min_size=1, max_size=3).map(sum).filter(lambda total: total.has(r))
