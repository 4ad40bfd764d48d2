"""Checks of the sizes that users pass."""

import math
import operator
from typing import Any

from polysym.core.errors import InputError, InputTypeError

MAX_DIGITS = 10_000
MEMORY_LIMIT = 2 * 2**30


def _shown(number: int) -> str:
    """Python refuses to write out an integer of thousands of digits."""
    if abs(number) < 10**18:
        return f"{number:,}"
    return f"about {'-' * (number < 0)}10^{math.log10(abs(number)):.0f}"


def whole_number(name: str, value: Any, least: int, most: int | None = None) -> int:
    """Return `value` as an int, or say why it is not a whole number in range."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise InputTypeError(f"{name} must be a whole number, not {value!r:.60}")
    number = operator.index(value)
    if number < least:
        raise InputError(f"{name} must be at least {least}, not {_shown(number)}")
    if most is not None and number > most:
        raise InputError(f"{name} must be at most {most:,}, not {_shown(number)}")
    return number


def checked_digits(digits: Any) -> int | None:
    """Validate a `digits` option, where None stands for float64."""
    return None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)


def _bytes_a_node(digits: int | None) -> int:
    return 64 if digits is None else 1200 + 3 * digits


def fits_in_memory(nodes: int, digits: int | None) -> bool:
    """Whether a rule of this size is within the memory limit."""
    return nodes * _bytes_a_node(digits) <= MEMORY_LIMIT


def require_memory(nodes: int, digits: int | None) -> None:
    """Refuse a rule that would not fit in the memory limit, before it is allocated."""
    if not fits_in_memory(nodes, digits):
        most = MEMORY_LIMIT // _bytes_a_node(digits)
        raise InputError(
            f"a rule of {_shown(nodes)} nodes is past the memory limit of "
            f"{MEMORY_LIMIT // 2**30} GiB (at most {most:,} nodes at this precision); "
            "use smaller sizes"
        )
