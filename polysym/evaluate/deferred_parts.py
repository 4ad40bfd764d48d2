"""Real and imaginary parts that stay as they are written until they are numbers.

SymPy's own multiply out their argument at every substitution, which takes seconds.
"""

from typing import Any

import sympy as sp

from polysym.core.pickling import pickled_as


class _Unexpanded:
    @classmethod
    def eval(cls, argument: sp.Expr) -> None:
        return None

    def _eval_evalf(self: Any, prec: int) -> sp.Expr | None:
        value = self.args[0]._eval_evalf(prec)
        if value is None or not value.is_number:
            return None
        return sp.expand(value).as_real_imag()[isinstance(self, sp.im)]


@pickled_as("re")
class re(_Unexpanded, sp.re):
    """The real part."""


@pickled_as("im")
class im(_Unexpanded, sp.im):
    """The imaginary part."""


def both_parts(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The real and the imaginary part of a formula."""
    return re(value), im(value)
