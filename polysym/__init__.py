"""Integrals over a disc against singular or rough weights, to any precision."""

import importlib
from typing import Any

_HOMES = {
    "core.errors": (
        "ConvergenceError FormulaError InputError InputTypeError NoClosedFormError PolysymError "
        "PrecisionWarning SampleError WeightError"
    ),
    "core.progress": "show_progress",
    "symbolic.symbols": "x y r phi",
    "symbolic.weight": "Weight",
    "symbolic.mode": "Mode",
    "symbolic.verdict": "Verdict",
    "radial.jacobi": "gauss_jacobi",
    "radial.gauss": "gauss_rule",
    "rules.rule": "Rule load_rule",
    "rules.midpoint": "midpoint_rule",
    "rules.peirce": "peirce_rule",
    "rules.polyharmonic": "polyharmonic_rule",
    "rules.hybrid": "hybrid_rule",
    "rules.grid": "grid_rule",
    "integrals.result": "Result",
    "integrals.integrate": "integrate",
    "integrals.exact": "exact",
    "integrals.enclose": "enclose",
    "integrals.enclosure": "Enclosure",
    "theorems.budget": "error_budget",
    "theorems.checks": "check_theorems",
    "theorems.convergence": "convergence_study",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(f"polysym.{home}"), name)
    raise AttributeError(name)
