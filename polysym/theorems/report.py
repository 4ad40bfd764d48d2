"""The outcome of checking the paper's claims on one problem."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import sympy as sp

from polysym.core.display import Alert, Displayed, Math, Table
from polysym.core.errors import InputError
from polysym.core.pickling import pickled_as
from polysym.theorems.figures import plain, shown
from polysym.theorems.problem import heading
from polysym.weights.weight import Weight

_HEADER = ("claim", "version", "left", "", "right", "verdict")


@pickled_as("Hypothesis")
@dataclass(frozen=True)
class Hypothesis:
    """A condition of a claim. `holds` is None if it is open.

    Unless `proved`, whether it holds was decided by a numerical check.
    """

    text: str
    holds: bool | None
    proved: bool = True

    @property
    def remark(self) -> str:
        """What a report says of it; nothing if it is proved to hold."""
        if self.holds is None:
            return f"it is not proved that {self.text}"
        if self.holds:
            return "" if self.proved else f"it is checked numerically only that {self.text}"
        return f"it needs that {self.text}" + ("" if self.proved else ", which numbers refute")


@pickled_as("Statement")
@dataclass(frozen=True)
class Statement:
    """One version of a claim: `left` `relation` `right`, under `hypotheses`.

    `comparison` is whether the two sides do stand in that relation, or None if that is open.
    `error` is how far `left` may be off.
    """

    formula: Math
    hypotheses: tuple[Hypothesis, ...]
    left: Any
    right: Any
    comparison: bool | None
    relation: str = "≤"
    note: str = ""
    error: float = 0.0

    @property
    def applies(self) -> bool | None:
        """Whether all the hypotheses hold."""
        states = {hypothesis.holds for hypothesis in self.hypotheses}
        return False if False in states else None if None in states else True

    @property
    def holds(self) -> bool | None:
        """False only for a counterexample; None if the claim says nothing, or it is open."""
        return self.comparison if self.applies else None

    @property
    def status(self) -> str:
        """One of "holds", "violated", "undecided" and "does not apply"."""
        if self.applies is False:
            return "does not apply"
        return {True: "holds", False: "violated", None: "undecided"}[self.holds]


@pickled_as("Claim")
@dataclass(frozen=True, repr=False)
class Claim(Displayed):
    """A claim of the paper, as printed and as corrected."""

    name: str
    printed: Statement
    corrected: Statement

    def _versions(self) -> list[tuple[str, Statement]]:
        if self.printed == self.corrected:
            return [("both", self.printed)]
        return [("printed", self.printed), ("corrected", self.corrected)]

    def _rows(self) -> Iterator[list[Any]]:
        for index, (version, each) in enumerate(self._versions()):
            verdict = ("✗ ", Alert("VIOLATED")) if each.holds is False else each.status
            remarks = "; ".join(filter(None, [*(h.remark for h in each.hypotheses), each.note]))
            sides = shown(each.left, each.error), each.relation, shown(each.right)
            yield [
                "" if index else self.name,
                version,
                *sides,
                (verdict, remarks and f" ({remarks})"),
            ]

    def _blocks(self) -> list[Any]:
        lines = []
        for version, each in self._versions():
            conditions = ", and ".join(hypothesis.text for hypothesis in each.hypotheses)
            lines.append(
                (f"{version.capitalize()}: ", each.formula, conditions and f", if {conditions}")
            )
        return [Table(_HEADER, list(self._rows())), *lines]


@pickled_as("Report")
@dataclass(frozen=True, repr=False)
class Report(Displayed):
    """The claims, in order; `report["stability"]` finds one by name."""

    f: sp.Expr | None
    weight: Weight
    N: int
    M: int
    K: int
    claims: tuple[Claim, ...]

    def __iter__(self) -> Iterator[Claim]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def __getitem__(self, name: str) -> Claim:
        for claim in self.claims:
            if claim.name == name:
                return claim
        names = ", ".join(repr(claim.name) for claim in self.claims)
        raise InputError(f"there is no claim {name!r:.60}; there are {names}")

    @property
    def holds(self) -> bool:
        """Whether no corrected claim is violated."""
        return all(claim.corrected.holds is not False for claim in self.claims)

    @property
    def violations(self) -> tuple[str, ...]:
        """The names of the claims that are violated as printed."""
        return tuple(claim.name for claim in self.claims if claim.printed.holds is False)

    def as_dict(self) -> dict[str, Any]:
        """The claims as data that strict JSON can hold."""

        def data(statement: Statement) -> dict[str, Any]:
            fields = {name: plain(value) for name, value in asdict(statement).items()}
            return fields | {
                "formula": statement.formula.text,
                "holds": statement.holds,
                "status": statement.status,
            }

        claims = [
            {"name": claim.name, "printed": data(claim.printed), "corrected": data(claim.corrected)}
            for claim in self.claims
        ]
        return {"N": self.N, "M": self.M, "K": self.K, "holds": self.holds, "claims": claims}

    def _blocks(self) -> list[Any]:
        failing = [claim.name for claim in self.claims if claim.corrected.holds is False]
        return [
            heading("The paper's claims", self.f, self.weight, (self.N, self.M, self.K)),
            Table(_HEADER, [row for claim in self.claims for row in claim._rows()]),
            "The right sides of the corrected error estimates are bounds. "
            "The other numbers are computed values.",
            f"Violated as printed: {', '.join(self.violations) or 'none'}. "
            f"As corrected: {', '.join(failing) or 'none'}.",
        ]
