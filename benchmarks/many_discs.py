"""What applying a rule on many discs costs beside evaluating the integrand."""

import numpy as np
from harness import Row, best_times, peak_megabytes, report

import polysym as ps

INTEGRANDS = {
    "cos(10x+20y)": lambda x, y: np.cos(10 * x + 20 * y),
    "exp(x) cos(2y)": lambda x, y: np.exp(x) * np.cos(2 * y),
    "1 + x^4 + y^3": lambda x, y: 1 + x**4 + y**3,
}
# So cheap that reading the points from memory is most of its cost; shown without a target.
TRIVIAL = {"xy": lambda x, y: x * y}


def random_discs(count):
    generator = np.random.default_rng(0)
    return generator.uniform(0, 1, (count, 2)), generator.uniform(0.01, 0.02, count)


def many_discs(name, f, rule):
    centers, radii = random_discs(10**5)
    x, y = (centers.T[:, :, None] + radii[:, None] * rule.nodes[:, None, :]).reshape(2, -1)
    cuts = range(0, len(x), 2**14)

    def in_blocks():
        for start in cuts:
            f(x[start : start + 2**14], y[start : start + 2**14])

    ours, *bare = best_times(lambda: rule.over(f, centers, radii), lambda: f(x, y), in_blocks)
    target = None if name in TRIVIAL else 1.5
    peer = "f alone, at once or in blocks"
    return Row(f"{name}, 10^5 discs", ours, min(bare), peer, at_most=target, cost=True)


def growth(f, rule):
    more, fewer = random_discs(10**6), random_discs(10**5)
    works = (lambda: rule.over(f, *more), lambda: rule.over(f, *fewer))
    return [
        Row("time for 10^6 discs", *best_times(*works), "10^5 discs", at_most=11),
        Row(
            "memory for 10^6 discs", *map(peak_megabytes, works), "10^5 discs", unit="MB", cost=True
        ),
    ]


if __name__ == "__main__":
    small_rule = ps.peirce_rule(4, 12)
    cases = (INTEGRANDS | TRIVIAL).items()
    report(
        f"A rule of {len(small_rule)} nodes on many discs",
        [many_discs(*case, small_rule) for case in cases]
        + growth(INTEGRANDS["cos(10x+20y)"], small_rule),
    )
