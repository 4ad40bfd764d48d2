"""The reference integrals and the paper's tables, from tests/reference/."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mpmath

import polysym as ps

_FOLDER = Path(__file__).parent / "reference"


@dataclass(frozen=True)
class Case:
    """The integral of `f` times `weight`, right to `digits` digits. Formulas are text."""

    name: str
    weight: str
    f: str
    value: str
    digits: int
    imag: str | None = None
    radius: str = "1"
    center: tuple[str, str] = ("0", "0")
    inner_radius: str = "0"

    def __str__(self) -> str:
        return self.name

    @property
    def domain(self) -> dict[str, Any]:
        return {"radius": self.radius, "center": self.center, "inner_radius": self.inner_radius}

    def make_weight(self) -> Any:
        return ps.Weight(self.weight, **self.domain)

    @property
    def truth(self) -> Any:
        """An mpmath number with all the digits of the file."""
        with mpmath.workdps(self.digits + 10):
            return mpmath.mpc(self.value, self.imag) if self.imag else mpmath.mpf(self.value)

    def error_of(self, value: Any) -> Any:
        """The absolute error of `value`, whatever mpmath's precision is."""
        with mpmath.workdps(self.digits + 10):
            return abs(mpmath.mpmathify(value) - self.truth)


def _load(name: str) -> list[dict[str, Any]]:
    return json.loads((_FOLDER / name).read_text(encoding="utf-8"))


CASES = [
    Case(**{**entry, "center": tuple(entry.get("center", Case.center))})
    for entry in _load("integrals.json")
]
CASE_NAMED = {case.name: case for case in CASES}
CURVED = [Case(**entry) for entry in _load("curved.json")]

# Each has table, rule, weight, f, tolerance and N_M_value, and K for the polyharmonic rule.
PAPER_TABLES = _load("paper-tables.json")
