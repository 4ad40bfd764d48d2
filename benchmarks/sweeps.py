"""Sweeps of 1,000 integrals, beside batman and loops over dblquad. Needs batman-package."""

import itertools
import math
from pathlib import Path

import batman
import numpy as np
from harness import Row, best_times, first_call, peak_megabytes, report, seconds
from scipy import integrate, special, stats

import polysym as ps

COUNT = 1000
FINEST_STEP = 3e-5
STRIDE = 25  # A loop over dblquad is timed on every 25th value, and its time scaled up.
SETUP = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
import sweeps
sweeps.ps.integrate("x^2", "r")
"""

PLANET, LAW = "(x - d)^2 + y^2 < p^2", "1 - c*(1 - (1 - r^2)^(a/2))"
GAUSSIAN, SIGMA = "exp(-((x - d)^2 + y^2)/(2 s^2))/(2 pi s^2)", 0.3


def fit_steps():
    """New values of p, c and a for each call, as a fit makes them."""
    return ((0.1 + 1e-4 * k, 0.6 + 1e-3 * k, 0.55 - 1e-3 * k) for k in itertools.count())


def star(c, a):
    return math.pi * (1 - c * a / (a + 2))


def true_flux(d, p, c, a):
    """By a sum over the circles about the star's centre, of the arcs behind the planet."""

    def on_circle(r):
        angle = math.acos(max(-1, min(1, (r * r + d * d - p * p) / (2 * r * d))))
        return (1 - c * (1 - (1 - r * r) ** (a / 2))) * 2 * angle * r

    ends = np.unique(np.clip([d - p, abs(d - p), d + p], 0, 1))
    parts = (integrate.quad(on_circle, *pair, epsabs=1e-13) for pair in itertools.pairwise(ends))
    return 1 - sum(value for value, _ in parts) / star(c, a)


def our_flux(d, p, c, a, error):
    values = {"d": d, "p": p, "c": c, "a": a}
    return 1 - ps.integrate(PLANET, LAW, params=values, atol=error * star(c, a)).value / star(c, a)


def batman_curve(step):
    """The distances of 1,000 points in a transit, and batman's flux there with this step size."""
    orbit = batman.TransitParams()
    orbit.t0, orbit.per, orbit.a, orbit.inc, orbit.ecc, orbit.w = 0, 1, 15, 89.9, 0, 90
    orbit.rp, orbit.limb_dark, orbit.u = 0.1, "power2", [0.6, 0.55]
    model = batman.TransitModel(orbit, np.linspace(-0.0117, 0.0117, COUNT), fac=step)

    def flux(p, c, a):
        orbit.rp, orbit.u = p, [c, a]
        return model.light_curve(orbit)

    return model.ds, flux


def transit(error, **target):
    """batman gets the largest step, to within a fifth, at which it has converged to the error.

    Its own limit is off by some 4e-8 for this law, which is not held against it.
    """
    first, step = next(fit_steps()), 0.1
    d, flux = batman_curve(step)
    truth = np.array([true_flux(each, *first) for each in d])
    limit = batman_curve(FINEST_STEP)[1](*first)
    while abs(flux(*first) - limit).max() > error:
        d, flux = batman_curve(step := step / 1.2)
    ours, theirs = (itertools.islice(fit_steps(), 1, None) for _ in range(2))
    misses = [abs(each - truth).max() for each in (our_flux(d, *first, error), flux(*first))]
    times = best_times(lambda: our_flux(d, *next(ours), error), lambda: flux(*next(theirs)))
    return [
        Row(f"transit to {error:g}, repeated", *times, "batman", cost=True, **target),
        Row("  its largest error", *misses, "batman", unit="", cost=True),
    ]


def gaussian(count=COUNT):
    offsets = np.linspace(0, 2, count)
    return offsets, ps.integrate(GAUSSIAN, params={"d": offsets, "s": SIGMA}).value


def airy(count=COUNT):
    k = np.linspace(60 / count, 60, count)
    return k, ps.integrate("exp(i k x)", params={"k": k}, atol=1e-12).value


def gaussian_in_polar(r, phi, d):
    square = r * r - 2 * r * d * math.cos(phi) + d * d
    return r * math.exp(-square / (2 * SIGMA**2)) / (2 * math.pi * SIGMA**2)


def airy_in_polar(r, phi, k):
    """The real part alone, so that the peer does half the work."""
    return r * math.cos(k * r * math.cos(phi))


def against_dblquad(sweep, in_polar, truth, truth_name, gain):
    name, (parameters, values) = sweep.__name__, sweep()
    tolerance = {"epsabs": 1e-12, "epsrel": 1e-12}
    loop = STRIDE * seconds(
        lambda: [
            integrate.dblquad(in_polar, 0, 2 * math.pi, 0, 1, (each,), **tolerance)
            for each in parameters[STRIDE // 2 :: STRIDE]
        ]
    )
    miss = abs(values - truth(parameters)).max()
    return [
        Row(f"{name}, first call", first_call(f"sweeps.{name}()", SETUP), loop, "dblquad", gain),
        Row(f"{name}, repeated", *best_times(sweep, repeat=3), loop, "dblquad", gain),
        Row(f"  its distance from {truth_name}", miss, 1e-10, "1e-10", at_most=1, unit=""),
    ]


def growth(name, sweep):
    works = (lambda: sweep(10 * COUNT), lambda: sweep(COUNT))
    return [
        Row(f"{name}, 10,000 values", *best_times(*works, repeat=2), "1,000", cost=True),
        Row("  its memory", *map(peak_megabytes, works), "1,000", unit="MB", cost=True),
    ]


def light_curve(count):
    return our_flux(np.linspace(0, 1.1, count), *next(fit_steps()), 1e-7)


def encircled(d):
    return stats.ncx2.cdf(SIGMA**-2, 2, (d / SIGMA) ** 2)


if __name__ == "__main__":
    report(
        "Sweeps of 1,000 values",
        [
            *transit(1e-7, at_most=3),
            *transit(1e-10, at_most=1),
            *against_dblquad(gaussian, gaussian_in_polar, encircled, "ncx2.cdf", 50),
            *against_dblquad(
                airy, airy_in_polar, lambda k: 2 * np.pi * special.j1(k) / k, "J1", 100
            ),
            *growth("transit", light_curve),
            *growth("gaussian", gaussian),
            *growth("airy", airy),
        ],
    )
