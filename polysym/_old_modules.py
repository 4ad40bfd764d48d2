"""The modules that the pickles of version 0.1 name, for those that have since moved.

Each stands in only for the names that pickles use, which are the lasting names of
`core/pickling.py`. A module that still exists is found first, and is not touched.
"""

import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from polysym.core.pickling import builder_of

OLD_MODULES = {
    "polysym.integrals.enclosure": ["Enclosure"],
    "polysym.integrals.result": ["Result"],
    "polysym.rules.rule": ["Rule"],
    "polysym.symbolic": [],
    "polysym.symbolic.domain": ["Domain"],
    "polysym.symbolic.inert": ["re", "im"],
    "polysym.symbolic.jacobi_form": ["JacobiForm"],
    "polysym.symbolic.mode": ["Mode"],
    "polysym.symbolic.roots": ["Root"],
    "polysym.symbolic.signs": [],
    "polysym.symbolic.signs.pattern": ["Segment"],
    "polysym.symbolic.verdict": ["Verdict", "Witness"],
    "polysym.symbolic.weight": ["weight_on"],
    "polysym.theorems.budget": ["Budget", "Part"],
    "polysym.theorems.convergence": ["Study"],
    "polysym.theorems.rates": ["Rate"],
    "polysym.theorems.report": ["Claim", "Hypothesis", "Report", "Statement"],
}


class _Finder:
    """The last resort of the import system for the old names."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in OLD_MODULES:
            return None
        return ModuleSpec(name, self, is_package=not OLD_MODULES[name])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module).update({name: builder_of(name) for name in OLD_MODULES[module.__name__]})


sys.meta_path.append(_Finder())
