"""Whether f is in C^n on the closed domain, which is what the paper's estimates assume."""

from polysym.theorems.angular_sizes import as_harmonics
from polysym.theorems.continuation import PolarFormula, has_ellipse, has_strip
from polysym.theorems.profiles import profile, rough_exponents, split_terms


def is_smooth(f: PolarFormula, order: int) -> bool | None:
    """True or False where analyticity or algebra shows it, and otherwise None."""
    if has_strip(f) and has_ellipse(f):
        return True
    plain, rest = split_terms(f)
    if f.low != 0 or not (has_strip(rest) and has_ellipse(rest)):
        return None
    # Unless it is a polynomial, r^a Y_(k,l) has just the derivatives of order below a.
    degrees = []
    for k, _, _ in as_harmonics(plain) or ():
        for l in (1, 2):
            if (exponents := rough_exponents(profile(plain, k, l))) is None:
                return None
            degrees += [2 * s + k for s in exponents]
    return all(degree > order for degree in degrees)
