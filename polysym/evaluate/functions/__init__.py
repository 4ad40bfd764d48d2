"""One record for each function that a formula may hold. Start with `record.Function`.

The parser, the arithmetics, the geometry and the proofs all read these records, so a new function
is one more entry in `elementary`, `special` or `switches`.
"""

from collections.abc import Callable

import sympy as sp
from sympy.core.function import AppliedUndef

from polysym.core.errors import FormulaError
from polysym.evaluate.functions.elementary import ELEMENTARY
from polysym.evaluate.functions.record import Function
from polysym.evaluate.functions.special import SPECIAL
from polysym.evaluate.functions.switches import SWITCHING

FUNCTIONS = {function.name: function for function in (*ELEMENTARY, *SPECIAL, *SWITCHING)}


def record_of(node: sp.Basic) -> Function | None:
    """The record of a node; None for sums, products, powers, Piecewise and what is unknown."""
    function = FUNCTIONS.get(type(node).__name__)
    if function is None or isinstance(node, AppliedUndef):
        return None
    # SymPy has further forms of some functions, such as the other branches of LambertW.
    is_open = function.signature.endswith("+")
    return function if is_open or len(node.args) <= len(function.signature.rstrip("?")) else None


def required_record(node: sp.Basic) -> Function:
    """The record of a node, or a FormulaError that names the function."""
    if (function := record_of(node)) is None:
        raise FormulaError(f"polysym cannot evaluate {type(node).__name__} in {node!s:.80}")
    return function


def classes_where(holds: Callable[[Function], object]) -> tuple[type, ...]:
    """SymPy's classes of the functions whose records pass a test, for use with `isinstance`."""
    return tuple(function.sympy for function in FUNCTIONS.values() if holds(function))
