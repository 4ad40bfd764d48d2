"""Reading a rule's CSV file, as `Rule.to_csv` wrote it or as a spreadsheet saved it again."""

import csv
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from polysym.core.arguments import checked_digits
from polysym.core.errors import InputError
from polysym.core.precision import Array, to_floats, to_mpmath, working_bits
from polysym.geometry.domain import Domain, read_domain
from polysym.inputs.cautions import warn_ambiguity, warn_precision
from polysym.rules import storage, sums

# A CSV file does not say on which disc its rule lives. These parameters record that.
UNKNOWN_DISC = {"disc": "not stated"}

_HEADERS = [
    [*axes, *weights]
    for axes in ("xy", "xyz")
    for weights in (["weight"], ["weight_real", "weight_imag"])
]
_START = re.compile(r'\s*(?:"?sep=."?\s+)?(?=["\s]*x["\s]*?([,;\t]))', re.IGNORECASE)
_FLOAT_PLACES = 19  # `numpy.savetxt` writes this many for a float64.
_SPARE_PLACES = 7  # `to_csv` writes at most this many beyond the rule's digits.
# A spreadsheet keeps 15 places, unless it saves the few that it shows. Fewer still look exact.
_ROUNDED_PLACES = range(5, 14)


def is_csv(text: str) -> bool:
    """Whether a file starts as the header of a rule does."""
    return bool(_START.match(text))


def csv_fields(text: str, stated: Callable[[int], Domain | None]) -> dict[str, Any]:
    """The fields of the rule in a CSV file. Its weight function is unknown, and is called w.

    `stated` gives the domain that the user named, if any, in the file's dimension.
    """
    dim, columns = _columns(text)
    domain = stated(dim)
    places = max((_places(cell) for column in columns for cell in column), default=0)
    digits = checked_digits(places - _SPARE_PLACES if places > _FLOAT_PLACES else None)
    if places in _ROUNDED_PLACES:
        warn_precision(
            f"the numbers in this file have at most {places} digits, and so will the rule's "
            "results; a spreadsheet may have saved only the digits that it showed"
        )
    numbers = [storage.read_decimals(column, digits) for column in columns]
    if digits is None and not np.isfinite(numbers).all():
        raise InputError("a number is too large for float64")
    nodes, weights = np.array(numbers[:dim]), numbers[dim:]
    return {
        "offsets": nodes if domain is None else _offsets(nodes, domain, digits),
        "weights": storage.joined_weights(weights, digits),
        "digits": digits,
        "domain": domain or read_domain(max(1, math.ceil(_reach(nodes))), dim=dim),
        "weight": sp.Symbol("w"),
        "method": "csv",
        "parameters": UNKNOWN_DISC if domain is None else {},
    }


def warn_of_unknown_disc(domain: Domain, use: str) -> None:
    """Say that `use` rests on a disc that the file did not give."""
    warn_ambiguity(
        f"{use} depends on the rule's disc, which its CSV file does not hold; {domain} is assumed. "
        "State the disc with load_rule(path, radius=..., center=...)"
    )


def _columns(text: str) -> tuple[int, list[list[str]]]:
    """The dimension, and the decimals under each name of the header."""
    start = _START.match(text)
    assert start is not None
    skipped = start.group().count("\n")
    reader = csv.reader(text[start.end() :].splitlines(), delimiter=start.group(1))
    rows: list[list[str]] = []
    try:
        header = [name.lower() for name in _cells(next(reader))]
        if header not in _HEADERS:
            raise InputError(f"a CSV header must be {' or '.join(map(','.join, _HEADERS))}")
        for row in filter(None, map(_cells, reader)):
            line = f"line {reader.line_num + skipped}"
            if len(row) != len(header):
                raise InputError(f"{line} has {len(row)} cells, but the header has {len(header)}")
            rows.append([cell.replace(",", ".") for cell in row])
            for cell, decimal in zip(row, rows[-1], strict=True):
                if not storage.is_decimal(decimal):
                    raise InputError(f"{line} has {cell!r:.40}, which is not a finite number")
    except csv.Error as error:
        raise InputError(f"line {reader.line_num + skipped} is damaged ({error})") from None
    return 2 + ("z" in header), [[row[index] for row in rows] for index in range(len(header))]


def _cells(row: list[str]) -> list[str]:
    """A row without spaces, and without the empty cells with which a spreadsheet pads it."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _places(decimal: str) -> int:
    return len(decimal.lower().partition("e")[0].replace(".", "").strip("+-0"))


def _reach(offsets: Array) -> float:
    """The largest distance from the centre, less what rounding may have added."""
    return min(float(np.hypot.reduce(offsets.astype(float)).max(initial=0)), 1e300) * (1 - 1e-4)


def _offsets(nodes: Array, domain: Domain, digits: int | None) -> Array:
    if names := sorted(map(str, domain.free_symbols)):
        raise InputError(f"a rule needs a value for the parameter {', '.join(names)}")
    bits = sums.sampling_bits(domain, digits)
    with working_bits(bits):
        balls = sums.to_balls(nodes) - np.array(sums.center_point(domain, bits))[:, None]
        offsets = to_floats(balls) if digits is None else to_mpmath(balls)
    if _reach(offsets) > float(domain.radius):
        raise InputError(f"it has nodes outside {domain}")
    return offsets
