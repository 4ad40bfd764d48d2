"""The Gauss rule of any mode of a weight."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from polysym.core.arguments import checked_digits, whole_number
from polysym.core.errors import InputError, InputTypeError
from polysym.core.keywords import with_keyword_hints
from polysym.core.precision import Array, bits_for, working_bits
from polysym.core.progress import Progress
from polysym.inputs.reading import warn_rounded
from polysym.numerics.gauss.jacobi import for_users
from polysym.numerics.gauss.merging import merged_nodes
from polysym.numerics.limits import MAX_NODES
from polysym.rules.gauss.beta_moments import jacobi_parts
from polysym.rules.gauss.definite_part import DefinitePart
from polysym.rules.gauss.float_rules import float_parts
from polysym.rules.gauss.measured_rules import measured_parts
from polysym.rules.gauss.numerical_rules import SampledRules
from polysym.rules.limits import MAX_MOMENT_NODES, MAX_SERIES_ORDER
from polysym.weights.balls.mode import BallMode
from polysym.weights.modes.mode import Mode
from polysym.weights.moments.support import float_profiles


def definite_parts(
    modes: Sequence[Mode], N: int, bits: int, *, absolute: bool = False
) -> list[tuple[DefinitePart, ...]]:
    """For each of some modes of one weight, the N-point Gauss rules of its definite parts.

    A mode has a positive part, a negative part or both. One whose rule would have a node in a
    gap of the mode's support is split at the gaps. For `absolute`, see `SampledRules`.
    """
    parts: list[tuple[DefinitePart, ...]] = [() for _ in modes]
    if not modes:
        return parts
    modes[0].weight.require_numbers()
    if not modes[0].weight.is_formula:
        return measured_parts(modes, whole_number("N", N, 1, MAX_MOMENT_NODES), bits)
    for unit, weight in modes[0].weight.parts:
        real_modes = [weight.mode(mode.k, mode.l) for mode in modes]
        for index, found in enumerate(_real_parts(real_modes, N, bits, absolute)):
            parts[index] += tuple(
                part if unit == 1 else replace(part, factor=part.factor * 1j) for part in found
            )
    return parts


def _real_parts(
    modes: list[Mode], N: int, bits: int, absolute: bool
) -> list[tuple[DefinitePart, ...]]:
    top = max(mode.k for mode in modes)
    in_floats = absolute and bits <= bits_for(None) and N <= MAX_MOMENT_NODES
    if in_floats and top <= MAX_SERIES_ORDER and (profiles := float_profiles(modes[0].weight, top)):
        return float_parts(profiles, modes, N, bits)
    nonzero = [mode for mode in modes if not mode.is_zero]
    if N > MAX_MOMENT_NODES and any(mode.jacobi is None for mode in nonzero):
        raise InputError(
            f"N must be at most {MAX_MOMENT_NODES} for a mode that is not of Jacobi form, not {N:,}"
        )
    found: dict[tuple[int, int], tuple[DefinitePart, ...]] = {}
    with Progress("Gauss rules", len(nonzero), "modes") as progress:
        for mode in nonzero:
            if (parts := jacobi_parts(mode, N, bits)) is not None:
                found[mode.k, mode.l] = parts
                progress.advance()
        if others := [mode for mode in nonzero if (mode.k, mode.l) not in found]:
            if (top := max(mode.k for mode in others)) > MAX_SERIES_ORDER:
                raise InputError(
                    f"k must be at most {MAX_SERIES_ORDER:,} for a mode that is not a sum of "
                    f"Jacobi terms, not {top:,}"
                )
            with working_bits(bits):  # the samples are shared between threads
                rules = SampledRules(others, N, bits, absolute, progress)
                for mode in others:
                    found[mode.k, mode.l] = rules.parts(mode)
                    progress.advance()
    return [found.get((mode.k, mode.l), ()) for mode in modes]


@with_keyword_hints
def gauss_rule(mode: Mode, N: int, digits: int | None = None) -> tuple[Array, Array]:
    """The N-point Gauss rule of a mode's measure, ½ ρ^(k/2) w_(k,l)(√ρ) dρ with ρ = r².

    It is exact for polynomials in ρ up to degree 2N - 1, and its nodes lie in the support.

    Parameters
    ----------
    mode : Mode
        From `Weight.mode` or `Weight.modes`.
    N : int
        At most 10,000 for a mode of Jacobi form, and otherwise at most 500.
    digits : int, optional
        With digits the arrays hold mpmath numbers, and otherwise float64.

    Returns
    -------
    nodes, weights : ndarray
        The nodes are values of ρ, in increasing order. There are N for each definite part: a
        mode that changes sign has two parts, and a zero mode has none. A part is split further
        if one of its nodes would fall in a gap of the support.

    Examples
    --------
    >>> import polysym as ps
    >>> t, lam = ps.gauss_rule(ps.Weight("-log(r)").mode(0, 1), 2)
    >>> t.round(6).tolist()
    [0.112009, 0.602277]
    """
    if not isinstance(mode, Mode):
        raise InputTypeError(
            f"gauss_rule takes a mode, such as Weight(w).mode(0, 1), not {type(mode).__name__}"
        )
    N, digits = whole_number("N", N, 1, MAX_NODES), checked_digits(digits)
    if isinstance(mode, BallMode):
        if digits is not None:
            mode.require_exact()
        mode = mode.on_disc
    if digits is not None:
        mode.weight.require_formula("a rule with digits")
    warn_rounded(mode.weight.rounded, digits)
    bits = bits_for(digits) + 8
    (parts,) = definite_parts([mode], N, bits)
    nothing = np.empty(0, dtype=object)
    nodes = np.concatenate([nothing, *(part.nodes for part in parts)])
    weights = np.concatenate([nothing, *(part.signed_weights for part in parts)])
    with working_bits(bits + 16):
        merged = merged_nodes(nodes, weights, bits_for(digits))
    return for_users(*merged, digits)
