"""Circular apertures on an image, against the exact method of photutils."""

import time

import numpy as np
from harness import Row, peak_megabytes, report
from photutils.aperture import CircularAperture

import polysym as ps

SIDE = 2048
GENERATOR = np.random.default_rng(0)
DATA = GENERATOR.poisson(100, (SIDE, SIDE)).astype(float)


def best_cpu_times(*works, repeat=5):
    """The least processor time of each work. They take turns, so a slow spell hits all alike."""

    def spent(work):
        start = time.process_time()
        work()
        return time.process_time() - start

    return np.min([[spent(work) for work in works] for _ in range(repeat)], axis=0)


def ours(centers, radius):
    return ps.integrate(ps.Image(DATA), center=centers, radius=radius).value


def theirs(centers, radius):
    if np.ndim(radius):  # an aperture of photutils has one radius
        return np.concatenate(
            [theirs(c[:, None], r) for c, r in zip(centers.T, radius, strict=True)]
        )
    return CircularAperture(centers.T, radius).do_photometry(DATA, method="exact")[0]


def random_centers(count):
    return GENERATOR.uniform(110, SIDE - 110, (2, count))


def comparison(name, radius):
    centers = random_centers(1000)
    difference = abs(ours(centers, radius) / theirs(centers, radius) - 1).max()
    times = best_cpu_times(lambda: ours(centers, radius), lambda: theirs(centers, radius))
    return [
        Row(f"1,000 apertures, {name}", *times, "photutils", at_most=2),
        Row(
            "  their largest relative difference", difference, 1e-11, "allowed", at_most=1, unit=""
        ),
    ]


def weighted(w, interpolation, count):
    """The cost of each aperture under a weight, against photutils for a plain one."""
    image, centers = ps.Image(DATA, interpolation=interpolation), random_centers(1000)
    mine, peer = best_cpu_times(
        lambda: ps.integrate(image, w, center=centers[:, :count], radius=10),
        lambda: theirs(centers, 10),
        repeat=2,
    )
    name = f"one of radius 10, {interpolation}, w = {w}"
    return Row(name, mine / count, peer / 1000, "photutils, w = 1", cost=True)


def growth():
    more, fewer = random_centers(10_000), random_centers(1000)
    works = (lambda: ours(more, 10), lambda: ours(fewer, 10))
    return [
        Row("time for 10,000 of radius 10", *best_cpu_times(*works), "1,000", cost=True),
        Row("memory for those", *map(peak_megabytes, works), "1,000", unit="MB", cost=True),
    ]


if __name__ == "__main__":
    radii = {f"radius {radius}": radius for radius in (3, 10, 30, 100)}
    radii["radii from 2 to 20"] = GENERATOR.uniform(2, 20, 1000)
    rows = [row for case in radii.items() for row in comparison(*case)]
    cases = (
        ("1", "cubic", 100),
        ("exp(-r^2/20)", "nearest", 100),
        ("1/sqrt(100 - r^2)", "nearest", 1),
    )
    rows += [weighted(*case) for case in cases]
    report("Apertures on an image of 2048 × 2048 pixels", rows + growth())
