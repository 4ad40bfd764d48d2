"""A proved integral to 50 digits: `enclose` against Arb's integrator, nested and split by hand."""

from flint import acb, arb, ctx
from harness import Row, first_call, report, seconds

import polysym as ps

DIGITS = 50
CALL = f"ps.enclose('cos(10x + 20y)', '|y|', digits={DIGITS})"
PEER_BITS = 184  # about the least with which the peer pins the digits


def nested_arb() -> arb:
    """In polar coordinates, with the kink at the ends of the two outer intervals."""

    def ray(angle: acb, _: bool) -> acb:
        frequency = 10 * angle.cos() + 20 * angle.sin()
        return angle.sin() * acb.integral(lambda r, _: r * r * (r * frequency).cos(), 0, 1)

    with ctx.workprec(PEER_BITS):
        return (acb.integral(ray, 0, arb.pi()) - acb.integral(ray, arb.pi(), 2 * arb.pi())).real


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


if __name__ == "__main__":
    main()
