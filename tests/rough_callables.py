"""Random functions with breaks and poles on the annulus inner < r < 1, and their integrals.

Each maker takes a NumPy generator and the inner radius, and returns f(x, y) and its closed form.
"""

import math

import mpmath
import numpy as np


def _point(random, low, high):
    place = random.uniform(low, high) * np.exp(2j * np.pi * random.random())
    return place.real, place.imag, abs(place)


def _on_annulus(on_disc, inner):
    return on_disc(1) - (on_disc(inner) if inner else 0)


def _beyond_line(power, distance, radius):
    """The integral of (x - distance)^power over the part of a disc where that is positive."""
    if distance >= radius:
        return 0
    if distance < -radius:
        series = mpmath.hyp2f1(-power / 2, (1 - power) / 2, 2, (radius / distance) ** 2)
        return math.pi * radius**2 * (-distance) ** power * float(series)
    height = mpmath.mpf(radius) - distance
    series = mpmath.hyp2f1(-0.5, 1.5, power + 2.5, height / (2 * radius))
    scale = 2 * mpmath.sqrt(2 * radius) * height ** (power + 1.5)
    return float(scale * mpmath.beta(1.5, power + 1) * series)


def edge(random, inner):
    """A jump, a kink or a power along a straight line."""
    (a, b, _), distance = _point(random, 1, 1), random.uniform(-0.95, 0.95)
    power = random.choice([0, 0, 1, 0.5, 2, random.uniform(-0.4, 1)])

    def f(x, y):
        t = a * x + b * y - distance
        return np.where(t > 0, abs(t) ** power, 0)

    return f, _on_annulus(lambda radius: _beyond_line(power, distance, radius), inner)


def disc(random, inner):
    """A jump along a circle, which may cross the edges."""
    (a, b, d), p = _point(random, 0, 1), random.uniform(0.05, 0.8)

    def overlap(R):
        if not abs(R - p) < d < R + p:
            return math.pi * min(R, p) ** 2 * (d < R + p)
        with mpmath.workdps(30):
            D, radii = mpmath.mpf(d), [mpmath.mpf(R), mpmath.mpf(p)]
            angles = [
                mpmath.acos((D**2 + s**2 - t**2) / (2 * D * s)) for s, t in (radii, radii[::-1])
            ]
            return float(
                sum(s**2 * (t - mpmath.sin(2 * t) / 2) for s, t in zip(radii, angles, strict=True))
            )

    return lambda x, y: 1.0 * (np.hypot(x - a, y - b) < p), _on_annulus(overlap, inner)


def _room(random, inner):
    """The centre and the radius of a disc inside the annulus."""
    a, b, d = _point(random, inner and inner + 0.15, 0.85)
    return a, b, min(1 - d, d - inner if inner else 1)


def dome(random, inner):
    """A power of the height inside an ellipse."""
    (a, b, room), (c, s, _) = _room(random, inner), _point(random, 1, 1)
    long, short = room * random.uniform(0.3, 1, 2)
    power = random.choice([0, 0.5, 1, 1.5, random.uniform(0, 1)])

    def f(x, y):
        along, across = c * (x - a) + s * (y - b), c * (y - b) - s * (x - a)
        height = 1 - (along / long) ** 2 - (across / short) ** 2
        return np.where(height > 0, abs(height) ** power, 0)

    return f, math.pi * long * short / (1 + power)


def triangle(random, inner):
    """A jump along three lines that meet in corners."""
    a, b, room = _room(random, inner)
    turns = random.random() + np.arange(3) / 3 + random.uniform(-0.12, 0.12, 3)
    corners = a + 1j * b + room * np.exp(2j * np.pi * turns)
    sides = np.roll(corners, -1) - corners

    def f(x, y):
        left = [((x + 1j * y - p) / side).imag > 0 for p, side in zip(corners, sides, strict=True)]
        return 1.0 * (left[0] & left[1] & left[2])

    return f, (sides[0].conjugate() * sides[1]).imag / 2


def pole(random, inner):
    """A power of the distance from a point, which may be the centre or lie on the rim."""
    a, b, d = [(0, 0, 0), (0, -1, 1), *[_point(random, 0, 1)] * 4][random.integers(6)]
    power = random.choice([-1, -1.5, 0.5, random.uniform(-1.7, 1)])

    def on_disc(R):
        if d > R:
            return (
                math.pi * R**2 * d**power * mpmath.hyp2f1(-power / 2, -power / 2, 2, (R / d) ** 2)
            )
        series = mpmath.hyp2f1(-power / 2, -1 - power / 2, 1, (d / R) ** 2)
        return 2 * math.pi * R ** (2 + power) / (2 + power) * series

    return lambda x, y: np.hypot(x - a, y - b) ** power, float(_on_annulus(on_disc, inner))


def rim(random, inner):
    """A power of the distance from the rim."""
    power = random.choice([0.5, -0.5, random.uniform(-0.7, 1)])
    value = math.pi * (1 - inner**2) ** (1 + power) / (1 + power)
    return lambda x, y: (1 - x * x - y * y) ** power * (1 + x), value


def peak(random, inner):
    """A narrow Gaussian."""
    (a, b, _), width = _room(random, inner), random.choice([0.005, 0.005, 0.01, 0.02])
    value = 2 * math.pi * width**2
    return lambda x, y: np.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * width**2)), value


MAKERS = edge, disc, dome, triangle, pole, rim, peak


def random_problem(seed, count=1):
    """A sum of `count` of these on a smooth background and a moved disc: f, options, integral."""
    random = np.random.default_rng(seed)
    inner = random.choice([0, 0, random.integers(1, 9) / 16])
    radius, (cx, cy) = [(1, (0, 0)), (0.25, (0.5, -0.25)), (64, (0, 16))][random.integers(3)]
    makers = [MAKERS[seed % len(MAKERS)], *random.choice(MAKERS, count - 1)]
    functions, values = zip(*(make(random, inner) for make in makers), strict=True)
    level = random.choice([0, 1])

    def f(x, y):
        x, y = (x - cx) / radius, (y - cy) / radius
        return sum(part(x, y) for part in functions) + level * np.exp(x) * np.cos(y)

    value = (sum(values) + level * math.pi * (1 - inner**2)) * radius**2
    return f, {"radius": radius, "center": (cx, cy), "inner_radius": inner * radius}, value
