"""Integrals over a disc against singular or rough weights, to any precision.

Examples
--------
>>> import polysym as ps
>>> ps.exact("1 + x^4 + y^3", "(1 + x)/r")
43*pi/20
"""

import importlib
from typing import TYPE_CHECKING, Any

from polysym import _old_modules  # noqa: F401
from polysym.core.errors import (
    AmbiguityWarning,
    ConvergenceError,
    FormulaError,
    InputError,
    InputTypeError,
    NoClosedFormError,
    PolysymError,
    PrecisionWarning,
    SampleError,
    WeightError,
)
from polysym.core.pickling import restore as _restore  # noqa: F401
from polysym.core.progress import show_progress
from polysym.evaluate.symbols import phi, r, theta, x, y, z
from polysym.inputs.data.image import Image
from polysym.inputs.data.profile import Profile
from polysym.integrals.integrate import integrate
from polysym.integrals.result import Result
from polysym.numerics.gauss.jacobi import gauss_jacobi
from polysym.rules.compact.rule import compact_rule
from polysym.rules.gauss.mode_rules import gauss_rule
from polysym.rules.grid import grid_rule
from polysym.rules.hybrid import hybrid_rule
from polysym.rules.midpoint import midpoint_rule
from polysym.rules.peirce import peirce_rule
from polysym.rules.polyharmonic import polyharmonic_rule
from polysym.rules.rule import Rule, load_rule
from polysym.weights.modes.mode import Mode
from polysym.weights.modes.verdict import Verdict
from polysym.weights.weight import Weight

if TYPE_CHECKING:
    from polysym import plot as plot
    from polysym.integrals.enclose.enclose import enclose
    from polysym.integrals.enclose.enclosure import Enclosure
    from polysym.integrals.exact.exact import exact
    from polysym.theorems.budget import error_budget
    from polysym.theorems.checks import check_theorems
    from polysym.theorems.convergence import convergence_study

__all__ = [
    "AmbiguityWarning",
    "ConvergenceError",
    "Enclosure",
    "FormulaError",
    "Image",
    "InputError",
    "InputTypeError",
    "Mode",
    "NoClosedFormError",
    "PolysymError",
    "PrecisionWarning",
    "Profile",
    "Result",
    "Rule",
    "SampleError",
    "Verdict",
    "Weight",
    "WeightError",
    "check_theorems",
    "compact_rule",
    "convergence_study",
    "enclose",
    "error_budget",
    "exact",
    "gauss_jacobi",
    "gauss_rule",
    "grid_rule",
    "hybrid_rule",
    "integrate",
    "load_rule",
    "midpoint_rule",
    "peirce_rule",
    "phi",
    "polyharmonic_rule",
    "r",
    "show_progress",
    "theta",
    "x",
    "y",
    "z",
]


# Imported on first use, to keep `import polysym` quick.
_LATER = {
    "enclose": "polysym.integrals.enclose.enclose",
    "Enclosure": "polysym.integrals.enclose.enclosure",
    "exact": "polysym.integrals.exact.exact",
    "error_budget": "polysym.theorems.budget",
    "check_theorems": "polysym.theorems.checks",
    "convergence_study": "polysym.theorems.convergence",
}


def __getattr__(name: str) -> Any:
    if name == "plot":  # it needs Matplotlib, which is optional
        return importlib.import_module("polysym.plot")
    if name not in _LATER:
        raise AttributeError(f"module 'polysym' has no attribute {name!r}")
    return globals().setdefault(name, getattr(importlib.import_module(_LATER[name]), name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
