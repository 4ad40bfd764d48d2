"""The search for roots, on functions whose roots are known."""

from flint import arb, arb_poly
from hypothesis import given
from hypothesis import strategies as st

from polysym.core.precision import working_bits
from polysym.numerics.roots import enclose_root, search_roots
from polysym.numerics.subdivision import Limits


def search(roots, end_orders=(0, 0)):
    def derivative(order, ball):
        polynomial = arb_poly.from_roots(roots)
        for _ in range(order):
            polynomial = polynomial.derivative()
        return polynomial(ball)

    return search_roots(derivative, arb(0), arb(1), Limits(2000, 80), end_orders)


@given(st.sets(st.integers(1, 15), min_size=1, max_size=4), st.integers(5, 60))
def test_simple_roots_are_all_bracketed_however_close(sixteenths, closeness):
    with working_bits(256):
        roots = sorted(arb(n) / 16 for n in sixteenths)
        roots.append(roots[-1] + arb(2) ** -closeness)
        found = search(roots)
    assert found.is_complete
    assert all(a < root < b for root, (a, b) in zip(roots, found.brackets, strict=True))


def test_a_double_root_is_left_undecided():
    with working_bits(256):
        found = search([arb(1) / 3] * 2)
        [grid] = found.undecided
        assert grid[0] < arb(1) / 3 < grid[-1] < grid[0] + 1e-20
    assert not found.is_complete


def test_a_root_at_an_end_must_be_declared():
    roots = [arb(0), arb(0), arb(0.5), arb(1)]
    with working_bits(256):
        assert not search(roots).is_complete
        found = search(roots, (2, 1))
    assert found.is_complete
    assert len(found.brackets) == 1


def test_a_flat_root_is_enclosed_to_the_working_precision():
    with working_bits(100):
        root = enclose_root(lambda z: (3 * z - 1).sin() - (3 * z - 1), arb(0), arb(1))
    with working_bits(200):
        assert root.overlaps(arb(1) / 3)
        assert root.rad() < 2.0**-100
