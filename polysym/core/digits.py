"""Numbers as text, with only the digits that are right.

A digit counts as right if the printed number is within one unit of its last place of the truth.
"""

import re
from typing import Any

import mpmath
import numpy as np
from flint import arb

from polysym.core.display import Math
from polysym.core.precision import bits_for, private_mpmath, to_mpmath

FLOAT_DIGITS = 15
_LONGEST_ROW = 10


def _significant(value: Any, count: int) -> str:
    text = value.context.nstr(value, count, strip_zeros=False, min_fixed=-5, max_fixed=count)
    return text.replace(".e", "e").rstrip(".")


def _right_count(value: Any, error: Any, most: int) -> int:
    mp = value.context
    if not value or not mp.isfinite(error):
        return 0
    if not error:
        return most
    # Half a unit of the last place is left for the error, and half for the rounding.
    last_place = mp.ceil(mp.log10(2 * error))
    return max(0, min(most, int(mp.floor(mp.log10(abs(value))) - last_place) + 1))


def _is_complex(value: Any) -> bool:
    return isinstance(value, complex | np.complexfloating | mpmath.mpc)


def right_digits(value: Any, error: Any = 0, digits: int | None = None) -> str:
    """A real or complex number, or an array, cut where `error` begins and after `digits`.

    `digits=None` stands for float64. A part with no right digit is shown as 0, and of a long
    array only the ends are shown.

    >>> right_digits(3.14159265, 2e-5)
    '3.1416'
    """
    if np.ndim(value):
        errors, rows = np.broadcast_to(error, np.shape(value)), range(len(value))
        chosen = rows if len(rows) <= _LONGEST_ROW else (0, 1, 2, None, -3, -2, -1)
        texts = ("..." if i is None else right_digits(value[i], errors[i], digits) for i in chosen)
        return f"[{', '.join(texts)}]"
    value, error = np.asarray(value).item(), np.asarray(error).item()
    if _is_complex(value):
        real, imag = (right_digits(part, error, digits) for part in (value.real, value.imag))
        return f"{real} - {imag[1:]}j" if imag.startswith("-") else f"{real} + {imag}j"
    most = digits or FLOAT_DIGITS
    with private_mpmath(bits_for(most + 5)) as mp:
        number = mp.mpf(value)
        count = _right_count(number, mp.mpf(error), most)
        return _significant(number, count) if count else "0"


def short_number(value: Any, count: int = 2) -> str:
    """A real number to `count` digits, for errors and bounds; any exponent is allowed.

    >>> short_number(1.234e-13)
    '1.2e-13'
    """
    with private_mpmath(bits_for(count + 5)) as mp:
        number = mp.mpf(np.asarray(value).item())
        if not number or not mp.isfinite(number):
            return f"{float(number):g}"
        return _significant(number, count)


def _distance(mp: Any, value: Any, error: Any, digits: int | None) -> Any:
    """How far the truth may lie from the printed digits of one number."""
    parts = (np.asarray(value.real).item(), np.asarray(value.imag).item())
    cut = [mp.mpf(to_mpmath(arb(right_digits(part, error, digits)))) - part for part in parts]
    return mp.hypot(*cut) + np.asarray(error).item()


def with_error(value: Any, error: Any, digits: int | None = None) -> str:
    """`right_digits` ± the largest error of what is printed, so the cut digits count too.

    >>> with_error(3.14159265, 2e-5), with_error(0.8, 0.25)
    ('3.1416 ± 2.8e-5', '0 ± 1.1')
    """
    text = right_digits(value, error, digits)
    with private_mpmath(bits_for((digits or FLOAT_DIGITS) + 20)) as mp:
        pairs = zip(np.ravel(value), np.broadcast_to(error, np.shape(value)).flat, strict=True)
        widest = max((_distance(mp, *pair, digits) for pair in pairs), default=0)
        if 0 < widest < mp.inf:
            unit = 10 ** (mp.floor(mp.log10(widest)) - 1)
            widest = mp.ceil(widest / unit - 1e-9) * unit
    shown = f"({text})" if not np.ndim(value) and text.endswith("j") else text
    return f"{shown} ± {short_number(widest)}"


def typeset(number: str) -> Math:
    """Text from the functions above as mathematics, with powers of ten."""
    tex = (
        re.sub(r"e\+?(-?\d+)", r"\\times 10^{\1}", number)
        .replace("inf", r"\infty")
        .replace("...", r"\dots")
    )
    return Math(number, tex.replace("j", r"\,i").replace("±", r"\pm"))
