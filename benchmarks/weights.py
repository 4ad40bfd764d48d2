"""The time from a typed weight to its (10, 63, 22) rule, each in a fresh interpreter."""

import json
import statistics
import sys
from pathlib import Path

from harness import Row, first_call, report

from polysym.core.display import Table, as_text

MU = "sqrt(1 - r^2)"
FIELD = {
    "square-root limb darkening": f"1 - 0.2*(1 - {MU}) - 0.5*(1 - sqrt({MU}))",
    "logarithmic limb darkening": f"1 - 0.6*(1 - {MU}) - 0.2*{MU}*log({MU})",
    "power-2 limb darkening": f"1 - 0.7*(1 - {MU}^0.65)",
    "four-parameter limb darkening": (
        f"1 - 0.5*(1 - {MU}^(1/2)) + 0.1*(1 - {MU}) - 0.7*(1 - {MU}^(3/2)) + 0.3*(1 - {MU}^2)"
    ),
    "super-Gaussian": "exp(-2*(r/0.8)^8)",
    "(1 - r^2)^p": "(1 - r^2)^2.5",
    "Hann": "cos(pi*r/2)^2",
    "Tukey": "Piecewise((1, r < 0.6), (cos(pi*(r - 0.6)/0.8)^2, True))",
    "aplanatic": "(1 - 0.9*r^2)^(-1/4)",
    "quartic spline": "1 - 6*r^2 + 8*r^3 - 3*r^4",
    "Wendland": "(1 - r)^4*(4*r + 1)",
    "truncated Gaussian": "(exp(-9*r^2) - exp(-9))/(1 - exp(-9))",
    "Hertz": MU,
    "tilted punch": f"(1 + 0.9*x)/{MU}",
    "cone": "acosh(1/r)",
    "rational": "1/(2 - x)",
    "kink off the centre": "|x - 1/3|",
    "no closed form": "exp(cos(x*y))",
    "no closed form, with a cut": "exp(x*y)*Heaviside(x - 1/2)",
}
# Imports and SymPy's first use are the same for every weight, and are left out.
SETUP = "import polysym as ps; ps.polyharmonic_rule('2 + r*x', 2, 3, 1)"
TYPICAL_SECONDS, WORST_SECONDS = 1, 10
CURVED = "|x^2 - y^3 - 1/5|"


def weights() -> dict[str, str]:
    """The arguments of `Weight` as source, by name."""
    path = Path(__file__).parents[1] / "tests" / "reference" / "integrals.json"
    names: dict[str, str] = {}
    for case in json.loads(path.read_text(encoding="utf-8")):
        domain = {key: case[key] for key in ("radius", "center", "inner_radius") if key in case}
        names.setdefault(f"{case['weight']!r}, **{domain}", case["name"])
    references = {name: arguments for arguments, name in names.items()}
    return references | {name: repr(formula) for name, formula in FIELD.items()}


def in_float64() -> bool:
    """Rules for a weight with no closed form, against the same rules in ball arithmetic."""
    rules = {
        "(10, 63, 22) polyharmonic rule": "ps.polyharmonic_rule(%r, 10, 63, 22, digits=%s)",
        "grid rule of degree 40": "ps.grid_rule(%r, 40, digits=%s)",
    }
    rows = []
    for name, call in rules.items():
        ours, peer = (first_call(call % (CURVED, d), SETUP, n) for d, n in ((None, 3), (15, 1)))
        rows.append(Row(name, ours, peer, "digits=15", at_least=20))
    return report(f"Rules for {CURVED}", rows)


def main() -> bool:
    times = {
        name: first_call(f"ps.polyharmonic_rule(ps.Weight({arguments}), 10, 63, 22)", SETUP, 1)
        for name, arguments in weights().items()
    }
    rows = [[name, f"{time:.2f} s"] for name, time in sorted(times.items(), key=lambda row: row[1])]
    median, worst = statistics.median(times.values()), max(times.values())
    quick = sum(time <= TYPICAL_SECONDS for time in times.values())
    met = median <= TYPICAL_SECONDS and worst <= WORST_SECONDS
    summary = (
        f"{quick} of {len(times)} take at most {TYPICAL_SECONDS} s; median {median:.2f} s, "
        f"worst {worst:.2f} s (target {WORST_SECONDS} s): {'met' if met else 'MISSED'}"
    )
    print(as_text([Table(["weight", "analysis and rule"], rows), summary]))
    return in_float64() and met


if __name__ == "__main__":
    sys.exit(not main())
