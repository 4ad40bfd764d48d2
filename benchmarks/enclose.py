"""What a proof costs: against Arb's integrator, and against an estimate of the same digits."""

import json
import statistics
import time
from pathlib import Path

from flint import acb, arb, ctx
from harness import Row, first_call, report, seconds

import polysym as ps

DIGITS = 50
CALL = f"ps.enclose('cos(10x + 20y)', '|y|', digits={DIGITS})"
CURVED = Path(__file__).parents[1] / "tests" / "reference" / "curved.json"
WITHOUT_FORMULA = ("x^4 + y^4 + x < 1/2", "abs(x^4 + y^4 + x - 1/2)^(-1/2)")
PEER_BITS = 184  # about the least with which the peer pins the digits


def nested_arb() -> arb:
    """In polar coordinates, with the kink at the ends of the two outer intervals."""

    def ray(angle: acb, _: bool) -> acb:
        frequency = 10 * angle.cos() + 20 * angle.sin()
        return angle.sin() * acb.integral(lambda r, _: r * r * (r * frequency).cos(), 0, 1)

    with ctx.workprec(PEER_BITS):
        return (acb.integral(ray, 0, arb.pi()) - acb.integral(ray, arb.pi(), 2 * arb.pi())).real


def beside_estimate(f: str, w: str) -> tuple[float, float]:
    """The processor times of `enclose` and of `integrate`, on a formula that neither has seen."""
    start = time.process_time()
    ps.enclose(f, w)
    middle = time.process_time()
    ps.integrate(f, w, digits=15)
    return middle - start, time.process_time() - middle


def curved_rows() -> list[Row]:
    cases = json.loads(CURVED.read_text(encoding="utf-8"))
    times = [beside_estimate(case["f"], case["weight"]) for case in cases]
    means = map(statistics.geometric_mean, zip(*times, strict=True))
    pairs = {"curved.json, geometric mean": tuple(means), "its slowest proof": max(times)}
    pairs |= {w: beside_estimate("exp(x)", w) for w in WITHOUT_FORMULA}
    return [Row(work, ours, peer, "integrate", cost=True) for work, (ours, peer) in pairs.items()]


def main() -> None:
    balls = []
    peer = seconds(lambda: balls.append(nested_arb()))
    ours = ps.enclose("cos(10x + 20y)", "|y|", digits=DIGITS)
    theirs = ps.Enclosure.around(balls[0], DIGITS, 0)
    assert min(ours.digits, theirs.digits) >= DIGITS
    assert ours.lower <= theirs.upper and theirs.lower <= ours.upper
    first = first_call(CALL, setup="import polysym as ps")
    rows = [Row("cos(10x + 20y) against |y|, first call", first, peer, "acb.integral", at_least=5)]
    report(f"Enclosures to {DIGITS} digits", rows)
    ps.integrate("exp(x)", "x < y^2 - 1/3", digits=15)  # loads the engine
    report("Enclosures of curved cuts, to 15 digits", curved_rows())


if __name__ == "__main__":
    main()
