"""Along parallel chords first, for formulas whose hard part varies in one direction only."""

from collections.abc import Iterator

import sympy as sp

from polysym.evaluate.singularities import SWITCHES, nodes
from polysym.evaluate.symbols import phi, r, x, y
from polysym.geometry.domain import Domain
from polysym.weights.calculus.definite import closed_integral

_across = sp.Dummy("across", real=True)  # which chord; r runs along it, from its middle
_half_length = sp.Dummy("half_length", positive=True)


def by_chords(product: sp.Expr, domain: Domain) -> sp.Expr | None:
    """The integral of a real formula over a domain about the origin."""
    cartesian = _without_angle(product)
    if cartesian.has(phi):
        return None
    if domain.inner_radius != 0:
        outer, hole = (by_chords(product, Domain(R)) for R in (domain.radius, domain.inner_radius))
        return None if outer is None or hole is None else outer - hole
    for cos, sin in dict.fromkeys(_directions(cartesian)):
        chord = _chord_integral(cartesian, cos, sin, domain.radius)
        found = None if chord is None else _sum_of_chords(chord, domain.radius)
        if found is not None:
            return found
    return None


def _without_angle(product: sp.Expr) -> sp.Expr:
    waves = {wave: sp.expand_trig(wave) for wave in product.atoms(sp.cos, sp.sin) if wave.has(phi)}
    return product.xreplace(waves).xreplace({sp.cos(phi): x / r, sp.sin(phi): y / r})


def _directions(product: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """The gradients of the linear forms inside functions and powers, and then the axes."""
    for node in nodes(product):
        if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
            continue
        for part in sp.preorder_traversal(node):
            if isinstance(part, sp.Expr) and part.has(x, y) and part.is_polynomial(x, y):
                a, b = sp.expand(part.diff(x)), sp.expand(part.diff(y))
                if not sp.Tuple(a, b).has(x, y, r):
                    length = a + b if a * b == 0 else sp.sqrt(sp.trigsimp(a**2 + b**2))
                    yield a / length, b / length
                    break
    yield from ((sp.S.One, sp.S.Zero), (sp.S.Zero, sp.S.One))


def _chord_integral(
    product: sp.Expr, cos: sp.Expr, sin: sp.Expr, radius: sp.Expr
) -> sp.Expr | None:
    def cleaned(node: sp.Basic) -> sp.Basic:
        """With the polynomials inside functions multiplied out, so that r cancels from them."""
        if not node.has(r):
            return node
        if node.is_Add and node.is_polynomial(r, _across):
            plain = sp.collect(sp.expand(node), [r, _across], _simple_constant)
            pythagoras = {_across**2: radius**2 - _half_length**2}
            return plain.xreplace(pythagoras) if plain.has(r) else plain
        return node.func(*map(cleaned, node.args)) if node.args else node

    def half(side: int) -> sp.Expr:
        u, v = _across, side * r
        turned = {x: u * cos - v * sin, y: u * sin + v * cos, r: sp.sqrt(u**2 + v**2)}
        return cleaned(product.xreplace(turned))

    stretched = (half(1) + half(-1)).xreplace({r: r * _half_length})
    if any(switch.has(r) for switch in stretched.atoms(*SWITCHES)):
        return None
    found = closed_integral(_half_length * stretched, sp.S.Zero, sp.S.One)
    length = {_half_length: sp.sqrt(radius**2 - _across**2)}
    return None if found is None else found.xreplace(length)


def _simple_constant(constant: sp.Expr) -> sp.Expr:
    if constant.is_Atom:
        return constant
    return sp.trigsimp(constant) if constant.has(sp.sin) else sp.cancel(constant)


def _sum_of_chords(chord: sp.Expr, radius: sp.Expr) -> sp.Expr | None:
    def integral(formula: sp.Expr, end: sp.Expr) -> sp.Expr | None:
        return closed_integral(formula, sp.S.Zero, end)

    def from_the_middle() -> sp.Expr | None:
        return integral(chord.xreplace({_across: r}) + chord.xreplace({_across: -r}), radius)

    def from_the_rim() -> sp.Expr | None:
        return integral(chord.xreplace({_across: r - radius}), 2 * radius)

    switches = (node for node in nodes(chord) if isinstance(node, SWITCHES))
    is_cut_off_centre = any(node.args[0].xreplace({_across: sp.S.Zero}) != 0 for node in switches)
    orders = (from_the_middle, from_the_rim)[:: -1 if is_cut_off_centre else 1]
    return next((found for order in orders if (found := order()) is not None), None)
