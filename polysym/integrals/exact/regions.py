"""The regions into which borders cut the space of the parameters, and a condition for some of them.

A region is known by the signs of all the borders in it. Regions are found by moving one parameter
at a time across the borders, which finds them all if there is one parameter.
"""

import itertools
from collections.abc import Iterable, Iterator

import sympy as sp

from polysym.core.errors import PolysymError
from polysym.core.precision import sign_of, working_bits
from polysym.evaluate.balls import ball_value
from polysym.evaluate.constants import NumericConstant, between, literal_bits
from polysym.evaluate.floats import approximately
from polysym.geometry.polar.roots import real_roots
from polysym.integrals.exact.cases import thresholds
from polysym.integrals.exact.limits import MAX_CROSSINGS, MAX_REGIONS, SEARCH_RANGE
from polysym.weights.algebra.trial_values import Trial

Region = tuple[int, ...]  # the sign of each border

_RELATIONS = {(-1,): "<", (0,): "==", (1,): ">", (-1, 0): "<=", (0, 1): ">=", (-1, 1): "!="}
_ANY = (-1, 0, 1)
_FAR = sp.Rational(43, 9)  # how much farther out a second point beyond the last border lies


def region_of(trial: Trial, borders: list[sp.Expr]) -> Region:
    """The signs of the borders at some values."""
    with working_bits(128 + 2 * literal_bits(sp.Tuple(*borders, *trial.values()))):
        values = {symbol: ball_value(value) for symbol, value in trial.items()}
        return tuple(sign_of(ball_value(border, values)) for border in borders)


def moves(
    trial: Trial, borders: list[sp.Expr], *, onto: bool, whole: set[sp.Symbol]
) -> list[Trial]:
    """The trial with one parameter moved between the borders, far beyond them, or `onto` them."""
    found = []
    for parameter in trial:
        others = {symbol: value for symbol, value in trial.items() if symbol != parameter}
        ends = _crossings([border.xreplace(others) for border in borders], parameter)
        places = [*_between(ends), *(end for end in ends if onto and not end.has(NumericConstant))]
        if parameter in whole:
            places = [rounded(place) for place in places for rounded in (sp.floor, sp.ceiling)]
        fitting = (v for v in places if sp.check_assumptions(v, parameter) is not False)
        found += [trial | {parameter: value} for value in dict.fromkeys(fitting)]
    return found


def _crossings(borders: list[sp.Expr], parameter: sp.Symbol) -> list[sp.Expr]:
    variable = sp.Dummy(real=True)
    traces = [b.xreplace({parameter: variable}) for b in borders if b.has(parameter)]
    for trace in [trace for trace in traces if not trace.is_rational_function(variable)]:
        try:
            roots = real_roots(trace, variable, sp.S(-SEARCH_RANGE), sp.S(SEARCH_RANGE))
        except PolysymError:
            continue
        traces += [variable - root for root in roots] if len(roots) <= MAX_CROSSINGS else []
    return thresholds(traces, variable)


def _between(ends: list[sp.Expr]) -> Iterator[sp.Expr]:
    marks = [sp.Rational(approximately(end)) for end in ends] or [sp.S.Zero]
    below, above = abs(marks[0]) + 2, abs(marks[-1]) + 2
    for low, high in itertools.pairwise([marks[0] - below, *marks, marks[-1] + above]):
        if low < high:
            yield between(low, high).limit_denominator(int(64 / (high - low)) + 64)
    yield from (sp.floor(marks[0] - below) - _FAR, sp.ceiling(marks[-1] + above) + _FAR)


def all_regions(
    seeds: Iterable[Trial], borders: list[sp.Expr], whole: set[sp.Symbol]
) -> set[Region]:
    """The regions that moves reach, those on borders too."""
    pending = list({region_of(seed, borders): seed for seed in seeds}.values())
    found = {region_of(seed, borders) for seed in pending}
    for trial in pending:
        for moved in moves(trial, borders, onto=True, whole=whole):
            if (region := region_of(moved, borders)) not in found and len(found) < MAX_REGIONS:
                found.add(region)
                pending.append(moved)
        if len(found) == MAX_REGIONS:
            break
    return found


def condition_for(chosen: set[Region], others: set[Region], borders: list[sp.Expr]) -> sp.Basic:
    """A short condition that holds in the chosen regions, and in none of the others.

    Each region in turn is widened, a border at a time, as the Espresso heuristic widens a cube
    (Brayton et al., Logic Minimization Algorithms for VLSI Synthesis, 1984).
    """
    seen = [set(signs) for signs in zip(*chosen, *others, strict=True)]
    cubes: list[list[tuple[int, ...]]] = []
    for region in sorted(chosen, key=lambda region: (region.count(0), [-s for s in region])):
        if any(_admits(cube, region) for cube in cubes):
            continue
        cube: list[tuple[int, ...]] = [(sign,) for sign in region]
        for size, index in itertools.product((3, 2), reversed(range(len(borders)))):
            for signs in itertools.combinations(_ANY, size):
                wider = [*cube[:index], signs, *cube[index + 1 :]]
                # Nothing is known of the zeros of a border if no move has met one.
                is_known = 0 not in signs or 0 in seen[index]
                is_wider = set(cube[index]) < set(signs)
                if is_known and is_wider and not any(_admits(wider, other) for other in others):
                    cube = wider
        cubes.append(cube)
    return sp.Or(*(sp.And(*map(_relation, borders, cube)) for cube in cubes))


def _admits(cube: list[tuple[int, ...]], region: Region) -> bool:
    return all(sign in signs for sign, signs in zip(region, cube, strict=True))


def _relation(border: sp.Expr, signs: tuple[int, ...]) -> sp.Basic:
    if signs == _ANY:
        return sp.true
    constant, varying = border.as_independent(*border.free_symbols, as_Add=True)
    scale, varying = varying.as_coeff_Mul()
    relation = sp.Rel(varying, -constant / scale, _RELATIONS[signs])
    return relation if scale > 0 else sp.Rel(scale * varying, -constant, _RELATIONS[signs])
